package builder

import (
	"context"
	"errors"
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
		return Installed{}, hint.Errorf("%s put no file in %%(DESTDIR)s", b.Install.Option).
			Hint("Pass that on, as in: make install DESTDIR=%%(DESTDIR)s. The directory is kept in %s.", dir)
	}
	files = relink(files, dest, "")
	outsidePrefix := func(f archive.File) bool { return isContent(f) && !strings.HasPrefix(f.Path, Prefix[1:]+"/") }
	if slices.ContainsFunc(files, outsidePrefix) {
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
				// Rel cannot fail: both paths start from the same directory.
				relative, _ := filepath.Rel(path.Dir(f.Path), target)
				files[i].Target = filepath.ToSlash(relative)
			}
		}
	}
	return files
}
