package builder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

// Dist runs [Source] exec, and returns what is in the tarball that it made.
func (w *Workshop) Dist(ctx context.Context, r *recipe.Recipe, committed []archive.File) ([]archive.File, error) {
	dir, err := w.unpacked(ctx, "dist", committed)
	if err != nil {
		return nil, err
	}
	if err := w.script(ctx, dir, r.Source.Exec); err != nil {
		return nil, err
	}
	tarball, err := w.findTarball(dir, r)
	if err != nil {
		w.failed = true
		return nil, hint.Errorf("%s %w", r.Source.Exec.Option, err).
			Hint("It must leave one tarball or zip file in its directory, which is kept in %s.", dir)
	}
	format, _ := archive.FormatOf("", tarball)
	files, err := w.Open(ctx, filepath.Join(dir, tarball), format)
	if err != nil {
		return nil, fmt.Errorf("%s, which %s made, cannot be unpacked: %w", tarball, r.Source.Exec.Option, err)
	}
	return files, nil
}

// Open unpacks a source archive, and returns its files less the one directory that holds them.
func (w *Workshop) Open(ctx context.Context, file string, format recipe.Format) ([]archive.File, error) {
	dir, err := w.Dir("source")
	if err != nil {
		return nil, err
	}
	target, err := archive.NewTarget(dir)
	if err != nil {
		return nil, err
	}
	defer target.Close()
	if err := target.Unpack(ctx, file, format, "", ""); err != nil {
		return nil, err
	}
	if top, err := os.ReadDir(dir); err == nil && len(top) == 1 && top[0].IsDir() {
		dir = filepath.Join(dir, top[0].Name())
	}
	return archive.FromDisk(dir)
}

var archiveSuffix = lazy.Regexp(`(?i)\.(tar\.\w+|\w+)$`)

// findTarball tells a new archive from a committed one by its time. One archive
// may come in several formats; among others, the one with the version in its name counts.
func (w *Workshop) findTarball(dir string, r *recipe.Recipe) (string, error) {
	files, err := archive.FromDisk(dir)
	if err != nil {
		return "", err
	}
	var made []string
	for _, f := range files {
		if format, known := archive.FormatOf("", f.Path); known && !archive.IsPackage(format) && f.Mode.IsRegular() {
			if info, err := os.Stat(filepath.Join(dir, f.Path)); err == nil && !info.ModTime().Equal(w.Time) {
				made = append(made, f.Path)
			}
		}
	}
	made = slices.CompactFunc(made, func(a, b string) bool {
		return archiveSuffix().ReplaceAllString(a, "") == archiveSuffix().ReplaceAllString(b, "")
	})
	versioned := slices.DeleteFunc(slices.Clone(made), func(name string) bool {
		return !strings.Contains(path.Base(name), r.VersionText)
	})
	switch {
	case len(made) == 0:
		return "", errors.New("made no tarball")
	case len(made) == 1:
		return made[0], nil
	case len(versioned) == 1:
		return versioned[0], nil
	}
	return "", fmt.Errorf("made several tarballs: %s", strings.Join(made, ", "))
}
