package delta

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

// Rebuild writes to w the archive that a chain of deltas makes of an earlier one on disk, using an empty directory.
// Its bytes are the published ones only if the publisher's git-sweets compresses as this one does.
func Rebuild(ctx context.Context, w io.Writer, earlier string, format recipe.Format, chain []string, dir string) error {
	target, err := archive.NewTarget(filepath.Join(dir, "earlier"))
	if err != nil {
		return err
	}
	defer target.Close()
	target.Room = MaxEarlier
	if err := target.Unpack(ctx, earlier, format, "", ""); err != nil {
		return err
	}
	files, err := archive.FromDisk(filepath.Join(dir, "earlier"))
	if err != nil {
		return err
	}
	if rooted, err := isRooted(chain[0]); err != nil {
		return err
	} else if rooted && len(files) > 0 {
		root, _, _ := strings.Cut(files[0].Path, "/")
		files = archive.Inside(files, root)
	}
	files, spec, err := Apply(ctx, files, chain, dir, MaxEarlier)
	if err == nil {
		_, err = archive.Write(ctx, w, spec, files)
	}
	return err
}

// isRooted reports whether the archive that a delta starts from has one directory that holds all its files.
func isRooted(delta string) (bool, error) {
	f, err := os.Open(delta)
	if err != nil {
		return false, err
	}
	defer f.Close()
	p, err := readPlan(bufio.NewReader(f))
	return p.Strip, err
}
