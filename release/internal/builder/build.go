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

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

// Installed is what a build made. Its files last until the workshop closes.
type Installed struct {
	Files []archive.File
	// Prefix is where PREFIX is among the files. It is "." unless some were installed outside it.
	Prefix string
}

// leftovers are what compiling leaves in BUILDDIR, and running does not need.
var leftovers = lazy.Regexp(`\.(o|lo|gcno)$|(^|/)(\.deps|autom4te\.cache|CMakeFiles|config\.log|config\.status)(/|$)`)

// Build runs the [Build] section on the source.
func (w *Workshop) Build(ctx context.Context, b recipe.Build, source []archive.File) (Installed, error) {
	dir, err := w.unpacked(ctx, "build", source)
	if err != nil {
		return Installed{}, err
	}
	dest := filepath.Join(w.dir, "dest")
	if err := os.MkdirAll(dest, 0o755); err != nil {
		return Installed{}, err
	}
	// Cleaning a tree that was never configured often fails.
	if err := w.script(ctx, dir, b.Clean); err != nil && !w.failed {
		return Installed{}, err
	}
	w.failed = false
	for _, s := range []recipe.Script{b.Configure, b.Make} {
		if err := w.script(ctx, dir, s); err != nil {
			return Installed{}, err
		}
	}
	if b.Install.Text == "" {
		files, err := archive.FromDisk(dir)
		committed := archive.NewIndex(source)
		return Installed{relink(slices.DeleteFunc(files, func(f archive.File) bool {
			_, absent := committed.Resolve(f.Path)
			return absent != nil && leftovers().MatchString(f.Path)
		}), dir), "."}, err
	}
	if err := w.script(ctx, dir, b.Install, "DESTDIR="+dest); err != nil {
		return Installed{}, err
	}
	files, err := archive.FromDisk(dest)
	if err != nil {
		return Installed{}, err
	}
	isContent := func(f archive.File) bool { return !f.Mode.IsDir() }
	if !slices.ContainsFunc(files, isContent) {
		w.failed = true
		return Installed{}, fmt.Errorf("%s put no file in %%(DESTDIR)s\nPass that on, as in: make install DESTDIR=%%(DESTDIR)s. The directory is kept in %s.", b.Install.Option, dir)
	}
	files = relink(files, dest, "")
	if slices.ContainsFunc(files, func(f archive.File) bool { return isContent(f) && !strings.HasPrefix(f.Path, Prefix[1:]+"/") }) {
		return Installed{files, Prefix[1:]}, nil
	}
	return Installed{archive.Inside(files, Prefix[1:]), "."}, nil
}

func (w *Workshop) unpacked(ctx context.Context, name string, files []archive.File) (string, error) {
	dir, err := w.Dir(name)
	if err != nil {
		return "", err
	}
	return dir, archive.ToDisk(ctx, dir, files, w.Time)
}

// relink makes a link relative if it names one of the files by an absolute path
// that starts at one of the roots. An implementation can be anywhere.
func relink(files []archive.File, roots ...string) []archive.File {
	index := archive.NewIndex(files)
	for i, f := range files {
		for _, root := range roots {
			target, below := strings.CutPrefix(path.Clean(f.Target), filepath.ToSlash(root)+"/")
			if _, err := index.Resolve(target); below && !errors.Is(err, archive.ErrDangling) {
				relative, _ := filepath.Rel(path.Dir(f.Path), target) // Both are relative to one directory.
				files[i].Target = filepath.ToSlash(relative)
			}
		}
	}
	return files
}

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
		return nil, fmt.Errorf("%s %w\nIt must leave one tarball or zip file in its directory, which is kept in %s.", r.Source.Exec.Option, err, dir)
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
	versioned := slices.DeleteFunc(slices.Clone(made), func(name string) bool { return !strings.Contains(path.Base(name), r.VersionText) })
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
