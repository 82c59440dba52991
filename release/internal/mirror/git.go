package mirror

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/filled"
)

// asideDir has, for each git source, the history that is kept without its files.
func asideDir(repo *gitops.Repo) string { return filepath.Join(repo.CommonDir, "sweets", "sources") }

func (s *source) asideDir(repo *gitops.Repo) string {
	return filepath.Join(asideDir(repo), fmt.Sprintf("%x", sha256.Sum256([]byte(s.Location)))[:32])
}

// tip is the commit that was last fetched, or "".
func (s *source) tip() string { return cmp.Or(s.AsideTip, s.Tip) }

// aside returns the repository with a source's own objects in view. ref is the source's branch.
func (s *source) aside(repo *gitops.Repo, ref string) (*gitops.Repo, error) {
	known, _ := gitops.ParseID(s.tip()) // A new source has none.
	remote := s.Location
	if s.Kind == fetch.BundleKind {
		remote = ""
	}
	return repo.Aside(s.asideDir(repo), remote, ref, known)
}

// fetchBranch brings a git source's site branch, and returns it with the repository that has it. The tree is
// nil if that is as it was. Where the remote allows it, a file is fetched only when it is read.
func (r *syncRun) fetchBranch(s *source) (*gitops.Repo, *gitops.Tree, error) {
	name, tip, err := r.findBranch(s)
	if err != nil || tip.String() == s.tip() && s.Settled {
		return nil, nil, err
	}
	repo, whole := r.repo, s.Kind == fetch.BundleKind && s.AsideTip == ""
	if !whole {
		repo, err = s.aside(r.repo, name)
	}
	if err == nil {
		err = repo.Fetch(s.Location, gitops.Refs{name: {ID: tip}})
	}
	// What has come whole is kept as git keeps it, unless the mirror has been compacted.
	if err == nil && !whole && s.AsideTip == "" {
		whole, err = repo.TakeIn(tip)
	}
	if err != nil {
		return nil, nil, err
	}
	if whole {
		repo, s.Tip = r.repo, tip.String()
	} else {
		s.AsideTip = tip.String()
	}
	tree, err := repo.TreeOf(tip)
	if err != nil {
		return nil, nil, err
	}
	r.fetched = append(r.fetched, s)
	return repo, tree, nil
}

func (r *syncRun) findBranch(s *source) (name string, tip gitops.ID, err error) {
	refs, err := r.repo.RemoteBranch(s.Location, s.Branch)
	if err != nil {
		return "", tip, err
	}
	name = gitops.BranchRef(s.Branch)
	// A clone that never checked the site out, or a bundle from one, has only its remote's branch.
	for _, other := range slices.Sorted(maps.Keys(refs)) {
		if refs[name].ID.IsZero() && strings.HasPrefix(other, "refs/remotes/") &&
			strings.HasSuffix(other, "/"+s.Branch) {
			name = other
		}
	}
	if refs[name].ID.IsZero() {
		err = fmt.Errorf("it has no branch %s; name its site branch with --branch", s.Branch)
	}
	return name, refs[name].ID, err
}

// batchSize is how much is asked for in one request, and so how much a cut may lose besides one large archive.
const batchSize = 1 << 20

// prefetch asks, a batch at a time, for the files that the mirror is likely to want of some feeds. Nothing is
// verified yet, and nothing depends on it: a file that is still lacking is fetched by itself when it is read.
func (r *syncRun) prefetch(tree *gitops.Tree, feeds []string) {
	// The keys come first, so that after a cut the feeds that are whole can be verified.
	var batch []string
	all, _ := tree.Names() // Reading the feeds has reported any error.
	for _, name := range all {
		if path.Ext(name) == ".gpg" || site.IsPackagePath(name) {
			batch = append(batch, name)
		}
	}
	var size int64
	failure := tree.Prefetch(batch...)
	batch = nil
	for _, name := range feeds {
		f, _ := site.Claimed(tree, name)
		if f == nil {
			continue
		}
		for _, file := range r.likelyWanted(f) {
			at, _ := site.Find(tree, site.AddressOf(f.URI()), file.Href)
			if batch, size = append(batch, at), size+max(file.Size, 1<<10); size >= batchSize && failure == nil {
				failure, batch, size = tree.Prefetch(batch...), nil, 0
			}
		}
	}
	if failure == nil {
		_ = tree.Prefetch(batch...)
	}
}

// likelyWanted lists what the mirror lacks of a feed, but for the archives that it can make from deltas.
func (r *syncRun) likelyWanted(f *feed.Feed) []feed.File {
	home, listed := site.AddressOf(f.URI()), map[string]bool{}
	files := []feed.File{{Href: f.Metadata().Icon.Href}}
	for _, s := range f.Screenshots() {
		files = append(files, feed.File{Href: site.ScreenshotURL(f, s)})
	}
	has := func(href string) bool { return href != "" && (listed[href] || r.has(href)) }
	for _, impl := range slices.Backward(r.state.kept(f)) {
		for _, file := range impl.Published() {
			if has(file.Href) {
				continue
			}
			if f.Chain(impl.Version, file, func(d feed.Delta) bool { return has(f.StartOf(d).Href) }) == nil {
				files = append(files, file)
			}
			listed[file.Href] = true
			files = append(files, feed.File{Href: string(site.AddressOf(file.Href)) + site.SumsSignature})
		}
		for _, d := range impl.Deltas() {
			files = append(files, d.File)
		}
	}
	if record := f.Attachment(); record.Exists() {
		files = append(files, record.List, record.Entry)
	}
	return slices.DeleteFunc(files, func(file feed.File) bool {
		_, onSite := home.Path(file.Href)
		return !onSite || file.Store != "" || r.has(file.Href)
	})
}

// slim drops the files that were fetched from a source, which the mirror's own branch now has if it wants them.
func (s *source) slim(repo *gitops.Repo) error {
	tip, err := gitops.ParseID(s.tip())
	if err != nil {
		return err
	}
	view, err := s.aside(repo, "")
	if err != nil {
		return err
	}
	// Git sends the next state of such a file as a difference from this one.
	return view.Slim(tip, func(name string) bool {
		return slices.Contains([]string{
			".xml", ".html", ".atom", ".gpg", ".asc", ".svg", ".png", ".flatpakref", ".sig", "",
		},
			path.Ext(name))
	})
}

// siteCommit is tip or, if that only adds a store's files to the site, the commit that the publisher knows.
func (s *source) siteCommit(repo *gitops.Repo) string {
	tip, err := gitops.ParseID(s.tip())
	if err != nil || s.Kind != fetch.BundleKind {
		return s.tip()
	}
	if s.AsideTip != "" {
		if repo, err = s.aside(repo, ""); err != nil {
			return s.tip()
		}
	}
	return filled.Origin(repo, tip).String()
}
