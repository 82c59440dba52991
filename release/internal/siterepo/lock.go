package siterepo

import (
	"errors"
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/lock"
)

// Lock keeps other runs out of a repository. scratch is an empty directory,
// which unlock removes or, after a kill, the next run.
func Lock(git *gitops.Repo) (scratch string, unlock func(), err error) {
	dir := filepath.Join(git.CommonDir, "sweets")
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
	git.Hold(held.File)
	return scratch, func() {
		_ = os.RemoveAll(scratch)
		git.Hold(nil)
		_ = held.Close()
	}, nil
}
