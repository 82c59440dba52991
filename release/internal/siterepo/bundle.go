package siterepo

import (
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/fetch"
)

// Bundle writes the site to a file that mirror sync reads. With
// since, a commit that the mirror has synced, it holds only what came later.
func (r *Repo) Bundle(file, since string) error {
	tip, err := r.ExistingTip()
	if err != nil {
		return err
	}
	refs, err := r.Git.Refs()
	if err != nil {
		return err
	}
	ref := r.SiteRef()
	if tip != refs[ref].ID {
		ref = r.trackingRef()
	}
	var base gitops.Commit
	if since != "" {
		if base, err = r.Git.Resolve(since); err != nil {
			return err
		}
	}
	if base.ID == tip {
		return hint.Errorf("the site has nothing new since %s", since).
			Hint("There is nothing to carry.")
	}
	if file, err = filepath.Abs(file); err != nil {
		return err
	}
	if info, err := os.Stat(file); err == nil && (info.IsDir() || info.Size() > 0 && !fetch.IsBundle(file)) {
		return hint.Errorf("%s exists, and is no bundle", file).
			Hint("Name another file.")
	}
	if info, err := os.Stat(filepath.Dir(file)); err != nil || !info.IsDir() {
		return hint.Errorf("there is no directory %s", filepath.Dir(file)).
			Hint("Make or mount it, and run this again.")
	}
	return r.Git.Bundle(file, ref, base.ID)
}
