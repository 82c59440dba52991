package release

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
)

func reversed(updates []gitops.RefUpdate) []gitops.RefUpdate {
	back := make([]gitops.RefUpdate, len(updates))
	for i, u := range updates {
		back[i] = gitops.RefUpdate{Name: u.Name, Old: u.New, New: u.Old}
	}
	return back
}

// journal names a file that holds two commits while the current branch moves
// between them. Git cannot move a ref and the work tree as one step, so the next
// run finishes what a kill left between the two.
func journal(repo *gitops.Repo) string { return filepath.Join(repo.GitDir, "sweets-checkout") }

// moveRefs makes all the updates or none. The work tree follows the current branch.
func (s *clone) moveRefs(updates []gitops.RefUpdate) error {
	i := slices.IndexFunc(updates, func(u gitops.RefUpdate) bool { return u.Name == gitops.BranchRef(s.head) })
	var err error
	if i >= 0 {
		err = disk.Replace(journal(s.repo), fmt.Appendln(nil, updates[i].Old, updates[i].New))
	}
	if err == nil {
		err = s.repo.UpdateRefs("git sweets", updates)
	}
	if err == nil && i >= 0 {
		if err = s.repo.Checkout(updates[i].Old, updates[i].New); err != nil {
			if undone := s.repo.UpdateRefs("git sweets", reversed(updates)); undone != nil {
				return hint.Errorf("cannot update the work tree: %w", err).
					Hint("Run this again when that is mended.")
			}
		}
	}
	_ = os.Remove(journal(s.repo))
	if err != nil {
		return hint.Errorf("cannot move the refs: %w", err).
			Hint("None of them has moved. Run this again when that is mended.")
	}
	return nil
}

// finishCheckout brings the work tree to where a killed run had moved the branch.
func finishCheckout(repo *gitops.Repo) error {
	text, err := os.ReadFile(journal(repo))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	first, second, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	from, fromErr := gitops.ParseID(first)
	to, toErr := gitops.ParseID(second)
	if head, headErr := repo.Resolve("HEAD"); errors.Join(err, fromErr, toErr, headErr) == nil && head.ID == to {
		if err := repo.Checkout(from, to); err != nil {
			return hint.Errorf("an earlier run was cut off, and the work tree cannot be brought up to its commit: %w", err).
				Hint("Put your changes aside with git stash, then run this again.")
		}
	}
	return os.Remove(journal(repo))
}
