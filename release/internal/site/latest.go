package site

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
)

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
			return hint.Errorf("%s on the site branch was removed or put back: commit %s has a later one", name, commit.Short()).
				Hint(adoptHint)
		}
	}
	return nil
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
