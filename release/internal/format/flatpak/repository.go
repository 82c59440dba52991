package flatpak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/shell"
	"git-sweets/sign"
)

// Repository is an OSTree repository in a scratch directory.
type Repository struct {
	Dir     string
	Signers []sign.Signer
}

// content reports whether a repository's file is published.
func content(f archive.File) bool {
	top, _, _ := strings.Cut(f.Path, "/")
	return f.Mode.IsRegular() &&
		slices.Contains([]string{"config", "objects", "refs", "summary", "summary.sig", LedgerFile}, top)
}

// Add lays a built repository over this one, but for its refs, which Follow sets.
func (r Repository) Add(ctx context.Context, built string) error {
	files, err := archive.FromDisk(built)
	if err != nil {
		return err
	}
	// Compressors differ, and an object that is published must keep its bytes.
	return archive.ToDisk(ctx, r.Dir, slices.DeleteFunc(files, func(f archive.File) bool {
		_, absent := os.Stat(filepath.Join(r.Dir, f.Path))
		isThere := strings.HasPrefix(f.Path, "objects/") && absent == nil
		return !content(f) || strings.HasPrefix(f.Path, "refs/") || isThere
	}), time.Now())
}

// Finish has flatpak write the summary, signs that and every branch's commit,
// and returns the files to publish. The signing is done here, so that no key
// reaches another program. The summary carries the keys, by which clients follow a rotation.
func (r Repository) Finish(ctx context.Context, title string) ([]archive.File, error) {
	keys, err := r.keys()
	if err := errors.Join(err, os.WriteFile(filepath.Join(r.Dir, "keys"), keys, 0o666)); err != nil {
		return nil, err
	}
	options := "--no-summary-index --gpg-import=keys --title=" + shell.Quote(title)
	if err := r.run(ctx, "build-update-repo", options+" ."); err != nil {
		return nil, err
	}
	heads, err := archive.FromDisk(filepath.Join(r.Dir, "refs", "heads"))
	for _, head := range heads {
		id, readErr := head.Read(100)
		if len(id) < 64 {
			return nil, cmp.Or(readErr, fmt.Errorf("the Flatpak ref %s names no commit", head.Path))
		}
		commit := filepath.Join("objects", string(id[:2]), string(id[2:64])+".commit")
		err = cmp.Or(err, r.sign(commit, commit+"meta"))
	}
	if err := cmp.Or(err, r.sign("summary", "summary.sig")); err != nil {
		return nil, err
	}
	files, err := archive.FromDisk(r.Dir)
	return slices.DeleteFunc(files, func(f archive.File) bool { return !content(f) }), err
}
