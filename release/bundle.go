package release

import (
	"fmt"
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/release/internal/mirror"
)

// Bundle writes a repository's site to a file that mirror sync reads. With
// since, a commit that the mirror has synced, it holds only what came later.
func Bundle(repo *gitops.Repo, flags Settings, file, since string) error {
	s, _, err := openSite(repo, flags)
	if err != nil {
		return err
	}
	tip, err := s.existingTip()
	if err != nil {
		return err
	}
	refs, err := repo.Refs()
	if err != nil {
		return err
	}
	ref := s.siteRef()
	if tip != refs[ref].ID {
		ref = s.trackingRef()
	}
	var base gitops.Commit
	if since != "" {
		if base, err = repo.Resolve(since); err != nil {
			return err
		}
	}
	if base.ID == tip {
		return fmt.Errorf("the site has nothing new since %s\nThere is nothing to carry.", since)
	}
	if file, err = filepath.Abs(file); err != nil {
		return err
	}
	if info, err := os.Stat(file); err == nil && (info.IsDir() || info.Size() > 0 && !mirror.IsBundle(file)) {
		return fmt.Errorf("%s exists, and is no bundle\nName another file.", file)
	}
	if info, err := os.Stat(filepath.Dir(file)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no directory %s\nMake or mount it, and run this again.", filepath.Dir(file))
	}
	return repo.Bundle(file, ref, base.ID)
}
