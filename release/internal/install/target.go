package install

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// target is a directory that a feed is installed as.
type target struct {
	dir, uri string
	// receipt is zero unless git-sweets installed what is there. It is settled, and in the pin of from.
	receipt receipt
	from    string
	exists  bool
	// isIntact reports whether the directory is still as the receipt says.
	isIntact func() bool
}

// receiptsOf lists what has been installed from a feed. The site may have
// moved since, and the pin of its old address then accepts this feed too.
func (s *session) receiptsOf(f loaded) ([]installation, error) {
	own, err := s.readPin(f.URI())
	var all []installation
	for i, uri := range append([]string{f.URI()}, f.Metadata().FeedFor...) {
		p := own
		if i > 0 {
			p, _ = s.readPin(uri) // A pin that cannot be read has no receipts.
			if len(p.Installed) == 0 {
				continue
			}
			if _, err := f.signed.VerifyPinned(sign.Trust{Fingerprints: p.Keys}, trust.FollowEndorsements); err != nil {
				continue
			}
		}
		for _, r := range p.Installed {
			if r = r.settled(); !r.isBlank() {
				all = append(all, installation{r, uri})
			}
		}
	}
	return all, err
}

// targetAt looks at a directory. known are the receipts of the feed at uri.
func targetAt(dir, uri string, known []installation) target {
	t := target{dir: dir, uri: uri, from: uri}
	if i := slices.IndexFunc(known, func(i installation) bool { return i.Dir == dir }); i >= 0 {
		t.receipt, t.from = known[i].receipt, known[i].uri
	}
	info, absent := os.Lstat(dir)
	t.exists = absent == nil
	t.isIntact = sync.OnceValue(func() bool {
		if !t.exists || !info.IsDir() || t.receipt.isBlank() {
			return false
		}
		digest, _ := contentDigest(dir) // A directory that cannot be read counts as changed.
		return digest == t.receipt.Digest
	})
	return t
}

// dirFor returns the directory that the user's choice is installed as. known are the feed's receipts.
func (o Options) dirFor(f loaded, c candidate, known []installation) (string, error) {
	user, err := userPlaces()
	if err != nil && o.Dir == "" {
		return "", err
	}
	name, parent := activityName(f, c), user.activities()
	isActivity := name != ""
	if !isActivity {
		name, parent = contextOf(f), user.programs()
	}
	if parent, err = filepath.Abs(cmp.Or(o.Dir, parent)); err != nil {
		return "", err
	}
	if isActivity && isNameTaken(filepath.Join(parent, name), f, known) {
		name = nameByID(f)
	}
	if !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) || name[0] == '.' {
		return "", hint.Errorf("the feed would have it installed as %q, which is no name for a directory", name).
			Hint("Tell the publisher.")
	}
	return filepath.Join(parent, name), nil
}

// nameByID names the directory of an activity whose own name is taken.
func nameByID(f loaded) string { return contextOf(f) + ".activity" }

// isNameTaken reports whether another activity was installed as dir first. A fork often keeps the directory's name.
func isNameTaken(dir string, f loaded, known []installation) bool {
	isOurs := func(dir string) bool {
		return slices.ContainsFunc(known, func(i installation) bool { return i.Dir == dir })
	}
	if isOurs(dir) {
		return false
	} else if isOurs(filepath.Join(filepath.Dir(dir), nameByID(f))) {
		return true
	}
	if there, isActivity := sugar.Read(dir); !isActivity || there.Recipe.Context == contextOf(f) {
		return false
	}
	pins, _, _ := allPins(message.Log{}) // A pin that cannot be read has no receipts.
	return slices.ContainsFunc(pins, func(p pin) bool { return p.has(dir) })
}

func contextOf(f loaded) string { return site.ContextOf(f.URI()) }

// activityName is the name of an activity's directory, or "" for anything else.
func activityName(f loaded, c candidate) string {
	for _, impl := range append([]feed.Implementation{c.Implementation}, f.Implementations()...) {
		for _, step := range impl.Steps() {
			if strings.HasSuffix(step.Extract, ".activity") {
				return step.Extract
			}
		}
		if slices.ContainsFunc(impl.Published(), func(file feed.File) bool { return path.Ext(file.Href) == ".xo" }) {
			return bundle.Name(&recipe.Recipe{Name: f.Metadata().Name}) + ".activity"
		}
	}
	return ""
}

func contentDigest(dir string) (string, error) {
	return archive.DirectoryDigest(dir, "sha256new", isTransient)
}

// isTransient reports whether a file is no part of what was installed, and no change by the user.
// Running an activity adds Python's caches.
func isTransient(name string) bool {
	return path.Base(name) == "__pycache__" || path.Ext(name) == ".pyc" ||
		strings.HasPrefix(path.Base(name), markerPrefix)
}

// holds reports whether a target has a candidate already. An update leaves the user's changes alone until it has news.
func (s *session) holds(t target, c candidate) bool {
	return t.exists && t.receipt.ID == c.ID && (s.updating || t.isIntact())
}
