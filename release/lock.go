package release

import (
	"errors"
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/lock"
)

func lockRepository(repo *gitops.Repo) (scratch string, unlock func(), err error) {
	dir := filepath.Join(repo.CommonDir, "sweets")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", nil, err
	}
	held, err := lock.Acquire(filepath.Join(dir, "lock"))
	if errors.Is(err, lock.ErrHeld) {
		return "", nil, hint.Errorf("another git sweets is at work in this repository").
			Hint("Wait for it to end, then run this again.")
	}
	if err != nil {
		return "", nil, err
	}
	scratch = filepath.Join(dir, "scratch")
	if err := errors.Join(os.RemoveAll(scratch), os.Mkdir(scratch, 0o777)); err != nil {
		_ = held.Close()
		return "", nil, err
	}
	repo.Hold(held)
	return scratch, func() {
		_ = os.RemoveAll(scratch)
		repo.Hold(nil)
		_ = held.Close()
	}, nil
}
