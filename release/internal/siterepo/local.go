package siterepo

import (
	"context"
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
	"git-sweets/release/internal/project"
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
func journal(git *gitops.Repo) string { return filepath.Join(git.GitDir, "sweets-checkout") }

// Apply stores objects, and makes them visible in this repository.
func (r *Repo) Apply(ctx context.Context, batch *gitops.Batch, updates []gitops.RefUpdate) error {
	if err := project.Store(batch); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.moveRefs(updates)
}

// moveRefs makes all the updates or none. The work tree follows the current branch.
func (r *Repo) moveRefs(updates []gitops.RefUpdate) error {
	i := slices.IndexFunc(updates, func(u gitops.RefUpdate) bool { return u.Name == gitops.BranchRef(r.Head) })
	var err error
	if i >= 0 {
		err = disk.Replace(journal(r.Git), fmt.Appendln(nil, updates[i].Old, updates[i].New))
	}
	if err == nil {
		err = r.Git.UpdateRefs("git sweets", updates)
	}
	if err == nil && i >= 0 {
		if err = r.Git.Checkout(updates[i].Old, updates[i].New); err != nil {
			if undone := r.Git.UpdateRefs("git sweets", reversed(updates)); undone != nil {
				return hint.Errorf("cannot update the work tree: %w", err).
					Hint("Run this again when that is mended.")
			}
		}
	}
	_ = os.Remove(journal(r.Git))
	if err != nil {
		return hint.Errorf("cannot move the refs: %w", err).
			Hint("None of them has moved. Run this again when that is mended.")
	}
	return nil
}

// FinishCheckout brings the work tree to where a killed run had moved the branch.
func FinishCheckout(git *gitops.Repo) error {
	text, err := os.ReadFile(journal(git))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	first, second, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	from, fromErr := gitops.ParseID(first)
	to, toErr := gitops.ParseID(second)
	if head, headErr := git.Resolve("HEAD"); errors.Join(err, fromErr, toErr, headErr) == nil && head.ID == to {
		if err := git.Checkout(from, to); err != nil {
			return hint.Errorf("an earlier run was cut off, and the work tree cannot be brought up to its commit: %w",
				err).
				Hint("Put your changes aside with git stash, then run this again.")
		}
	}
	return os.Remove(journal(git))
}
