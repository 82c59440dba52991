package mirror

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/siterepo"
)

// Compaction is the disk that a mirror took before and after, in bytes.
type Compaction struct{ Before, After int64 }

// Compact gives back the disk of all that a mirror no longer serves. Its branch is left with one commit.
func Compact(ctx context.Context, dir string) (Compaction, error) {
	repo, err := openMirror(ctx, dir, false)
	if err != nil {
		return Compaction{}, err
	}
	defer repo.Close()
	refs, err := repo.Refs()
	if err == nil && refs[StateRef].ID.IsZero() {
		err = hint.Errorf("%s is not a mirror that mirror sync made, so its history may be the only copy", dir).
			Hint("To shrink a project's site, use: git sweets prune --keep N --purge")
	}
	if err != nil {
		return Compaction{}, err
	}
	_, unlock, err := siterepo.Lock(repo)
	if err != nil {
		return Compaction{}, err
	}
	defer unlock()
	done := Compaction{Before: sizeOf(repo.CommonDir)}
	if err := dropHistory(repo); err != nil {
		return done, err
	}
	repo.ClearLitter()
	clearOldDownloads(repo)
	err = repo.Collect()
	done.After = sizeOf(repo.CommonDir)
	return done, err
}

// dropHistory sets aside what each git source needs for its next fetch, and only then lets go of the rest.
func dropHistory(repo *gitops.Repo) error {
	refs, err := repo.Refs()
	if err != nil {
		return err
	}
	branch, remembered := gitops.BranchRef(Branch), refs[StateRef].ID
	state, err := readState(repo, remembered)
	if err != nil {
		return err
	}
	for _, s := range state.Sources {
		if s.tip() == "" {
			continue
		}
		if err := s.slim(repo); err != nil {
			return fmt.Errorf("cannot set aside the history of %s: %w", message.Redact(s.Location), err)
		}
		s.Tip, s.AsideTip = "", s.tip()
	}
	batch, who, tip := repo.NewBatch(), siterepo.Someone(repo), refs[branch].ID
	if _, noParent := repo.Resolve(tip.String() + "^"); noParent == nil {
		last, err := repo.Commit(tip)
		if err == nil {
			tip, err = batch.Commit(last.Tree, nil, who, "Compact the mirror")
		}
		if err != nil {
			return err
		}
	}
	now, err := state.commit(repo, batch, who)
	if err = cmp.Or(err, batch.Write()); err != nil {
		return err
	}
	return repo.UpdateRefs("git sweets", []gitops.RefUpdate{
		{Name: branch, Old: refs[branch].ID, New: tip}, {Name: StateRef, Old: remembered, New: now},
	})
}

// clearOldDownloads leaves those that a sync may still go on with.
func clearOldDownloads(repo *gitops.Repo) {
	entries, _ := os.ReadDir(downloadsDir(repo)) // Without the directory there are none.
	for _, e := range entries {
		if info, err := e.Info(); err == nil && time.Since(info.ModTime()) > 14*24*time.Hour {
			_ = os.Remove(filepath.Join(downloadsDir(repo), e.Name()))
		}
	}
}

func sizeOf(dir string) (size int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}
