package site

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

const adoptHint = "Look at it with git log -p on the site branch. If you vouch for all that it holds, run this again with --adopt."

// Trust is the keys whose feeds may be built on.
func (k Keys) Trust() sign.Trust {
	trust := sign.Trust{Fingerprints: slices.Concat(k.Allowed, k.Retiring)}
	for _, signer := range k.Signers {
		trust.Keys = append(trust.Keys, signer.Key())
	}
	return trust
}

// Feed returns a project's feed, or nil if it has none yet. Whoever can push to
// the branch could have written it, and the caller is about to sign it, so it
// must be the latest that an allowed key signed for this path.
func (d *Draft) Feed(name string) (*feed.Feed, error) {
	if f, ok := d.feeds[name]; ok {
		return f, nil
	}
	current, err := d.signed(name)
	if err != nil {
		return nil, err
	}
	var f *feed.Feed
	if current != nil {
		if f, err = d.believe(current); err != nil {
			return nil, err
		}
	}
	if !d.keys.Adopt {
		if err := d.checkLatest(name, current); err != nil {
			return nil, err
		}
	}
	d.feeds[name] = f
	return f, nil
}

func (d *Draft) believe(s *Signed) (*feed.Feed, error) {
	if d.keys.Adopt {
		return s.Parse()
	}
	if _, err := s.Verify(d.keys.Trust()); errors.Is(err, sign.ErrUnknownKey) {
		return nil, fmt.Errorf("%s on the site branch has an %w\nIf that key is a fellow maintainer's, list both fingerprints in keys in the recipe's [Publish].\n%s", s.Path, err, adoptHint)
	} else if err != nil {
		return nil, fmt.Errorf("%s on the site branch cannot be trusted: %w\n%s", s.Path, err, adoptHint)
	}
	f, err := s.Parse()
	if err != nil {
		return nil, err
	}
	if name, ok := AddressOf(f.URI()).Path(f.URI()); !ok || name != s.Path {
		return nil, fmt.Errorf("%s on the site branch is the feed of something else: %s\n%s", s.Path, f.URI(), adoptHint)
	}
	return f, nil
}

// checkLatest refuses a feed that was put back to an older signed state, or
// removed. Either would undo a rating or drop a version without any forgery.
func (d *Draft) checkLatest(name string, current *Signed) error {
	known := d.checkpoint(name)
	if d.tip == known || d.tip.IsZero() {
		return nil
	}
	var signedAt time.Time
	if current != nil {
		good, err := current.Verify(d.keys.Trust())
		if err != nil {
			return err
		}
		signedAt = latestTrusted(good)
	}
	commits, err := d.repo.Revisions(known, d.tip, name)
	if err != nil {
		return err
	}
	// The branch may have been rewritten since.
	if !known.IsZero() {
		commits = append(commits, known)
	}
	// The latest change of the file is the feed that is there.
	if len(commits) > 0 && commits[0] == d.tip && d.edits[name].IsZero() {
		commits = commits[1:]
	}
	for _, commit := range commits {
		newer, err := d.signedAfter(commit, name, signedAt)
		if err != nil {
			return err
		}
		if newer {
			return fmt.Errorf("%s on the site branch was removed or put back: commit %s has a later one\n%s", name, commit.Short(), adoptHint)
		}
	}
	return nil
}

func latestTrusted(good []sign.Verified) time.Time {
	var trusted sign.Signatures
	for _, v := range good {
		if v.Trusted {
			trusted = append(trusted, v.Signature)
		}
	}
	return trusted.Latest()
}

func (d *Draft) signedAfter(commit gitops.ID, name string, moment time.Time) (bool, error) {
	tree, err := d.repo.TreeOf(commit)
	if err != nil {
		return false, err
	}
	old, err := ReadSigned(tree, name)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !old.Signatures.Latest().After(moment) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	good, _ := old.Verify(d.keys.Trust()) // A feed that does not verify has no say.
	return latestTrusted(good).After(moment), nil
}

// A checkpoint is the last published commit at which this clone checked a
// feed. It spares reading the feed's whole history again, and is only a cache.
func (d *Draft) checkpointFile(name string) string {
	return filepath.Join(d.repo.CommonDir, "sweets", "checked", name)
}

func (d *Draft) checkpoint(name string) gitops.ID {
	text, _ := os.ReadFile(d.checkpointFile(name))
	id, err := gitops.ParseID(string(text))
	if err != nil {
		return gitops.ID{}
	}
	if _, err := d.repo.Commit(id); err != nil {
		return gitops.ID{}
	}
	return id
}

// Published notes that the draft is now on the remote as the given commit.
func (d *Draft) Published(commit gitops.ID) {
	for name := range d.feeds {
		if file := d.checkpointFile(name); os.MkdirAll(filepath.Dir(file), 0o777) == nil {
			_ = os.WriteFile(file, []byte(commit.String()), 0o666)
		}
	}
}
