package install

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
)

// stagingPrefix starts the name of a directory beside a target, which the next run may clear away.
const stagingPrefix = ".git-sweets-new-"

func newStaging(parent string) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	clearStaging(parent)
	return os.MkdirTemp(parent, stagingPrefix)
}

func clearStaging(parent string) {
	entries, _ := os.ReadDir(parent) // What cannot be cleared only takes room.
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), stagingPrefix) {
			_ = os.RemoveAll(filepath.Join(parent, e.Name()))
		}
	}
}

// staged is a new version, put together beside its target.
type staged struct {
	target
	// staging holds fresh, which has the files with that digest.
	staging, fresh, digest string
	// keepsOld is set if the directory in its place has anything but what was installed.
	keepsOld bool
}

// stage downloads or builds a candidate. base is an installation that deltas may start from.
func (o Options) stage(ctx context.Context, t, base target, c candidate) (s staged, err error) {
	if s.staging, err = newStaging(filepath.Dir(t.dir)); err != nil {
		return s, err
	}
	s.target, s.fresh = t, filepath.Join(s.staging, filepath.Base(t.dir))
	done, err := o.fromDeltas(ctx, base, c, s.fresh)
	if !done && err == nil {
		err = o.unpackOrBuild(ctx, c, s.fresh)
	}
	if err == nil {
		s.digest, err = contentDigest(s.fresh)
	}
	if err != nil || !t.exists || t.isIntact() {
		return s, err
	}
	// An interrupted run of an earlier git-sweets may have swapped the directory in without writing its receipt.
	old, _ := contentDigest(t.dir)
	isOurs := !t.receipt.isBlank() || receipt{Dir: t.dir}.isDependency()
	if s.keepsOld = old != s.digest; s.keepsOld && !isOurs && !sameActivity(t.dir, s.fresh) {
		return s, hint.Errorf("%s is in the way, and is not on record as an installation of this", t.dir).
			Hint("Move it, or choose another place with --dir.")
	}
	return s, nil
}

// unpackOrBuild fills a new directory with the implementation or, from source, with what that builds.
func (o Options) unpackOrBuild(ctx context.Context, c candidate, dir string) error {
	if c.Arch != feed.SourceArch {
		return o.unpack(ctx, c, dir)
	}
	source := dir + ".source"
	if err := o.unpack(ctx, c, source); err != nil {
		return err
	}
	return o.buildSource(ctx, c, source, dir)
}

// discard clears away what is left of the staging. It may be called on the zero value.
func (s staged) discard() { _ = os.RemoveAll(s.staging) }

// announce completes a receipt for the new version, and records that it is about to take the old one's place.
func (s staged) announce(in *session, next *receipt) error {
	next.Digest, next.Marker = s.digest, markerPrefix+rand.Text()[:8]
	if err := os.WriteFile(filepath.Join(s.fresh, next.Marker), nil, 0o666); err != nil {
		return err
	}
	waiting := s.receipt
	waiting.Dir, waiting.Next = s.dir, next
	return in.record(s.uri, waiting)
}

// swap puts the new version in place in one step. It returns where the old directory is kept, or "".
func (s staged) swap() (kept string, err error) {
	fresh := s.fresh
	if !s.exists {
		return "", os.Rename(fresh, s.dir)
	}
	if s.keepsOld {
		// The user's files must never be in a directory that a later run would clear away.
		safe := filepath.Join(filepath.Dir(s.staging),
			strings.Replace(filepath.Base(s.staging), stagingPrefix, ".git-sweets-replaced-", 1))
		if err := os.Rename(s.staging, safe); err != nil {
			return "", err
		}
		fresh = filepath.Join(safe, filepath.Base(s.dir))
		kept = fresh
	}
	return kept, exchange(fresh, s.dir)
}

// settle writes the final receipt of a target, which makes its marker needless.
func (s *session) settle(t target, r receipt) error {
	r.Marker = ""
	if err := s.record(t.uri, r); err != nil {
		return err
	}
	entries, _ := os.ReadDir(t.dir) // A marker that stays does no harm.
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), markerPrefix) {
			_ = os.Remove(filepath.Join(t.dir, e.Name()))
		}
	}
	// It may have come from the site's earlier address, or from another site that has the same activity.
	for _, uri := range s.claims()[t.dir] {
		if uri != t.uri {
			if err := s.forget(uri, t.dir); err != nil {
				return err
			}
		}
	}
	return nil
}

// readClaims lists, for each directory, the pins that have a receipt for it.
func readClaims() map[string][]string {
	claims := map[string][]string{}
	pins, _, _ := allPins(message.Log{}) // A pin that cannot be read claims nothing.
	for _, p := range pins {
		for _, r := range p.Installed {
			claims[r.Dir] = append(claims[r.Dir], p.URI)
		}
	}
	return claims
}

func sameActivity(a, b string) bool {
	first, okA := sugar.Read(a)
	second, okB := sugar.Read(b)
	return okA && okB && first.Recipe.Context == second.Recipe.Context
}

// exchangeInSteps swaps two directories where the system cannot do that at once.
func exchangeInSteps(fresh, old string) error {
	aside := fresh + ".old"
	if err := os.Rename(old, aside); err != nil {
		return err
	}
	if err := os.Rename(fresh, old); err != nil {
		return errors.Join(err, os.Rename(aside, old))
	}
	return os.Rename(aside, fresh)
}
