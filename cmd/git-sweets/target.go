package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
)

// target is a recipe on disk.
type target struct {
	// dir is the project's root or, for a recipe that stands alone, its directory.
	dir string
	// recipe is the path from dir.
	recipe string
	alone  bool
}

func (t target) files() fs.FS { return os.DirFS(t.dir) }

// display turns a path from dir into one that the user can open.
func (t target) display(name string) string { return filepath.Join(t.dir, filepath.FromSlash(name)) }

// inside is the reverse of display.
func (t target) inside(file string) string {
	name, _ := filepath.Rel(absolute(t.dir), absolute(file)) // Both are absolute.
	return filepath.ToSlash(name)
}

// excludes reports whether the recipe has lint leave out a file.
func (t target) excludes(file string) bool {
	r, _, err := recipe.LoadFile(t.files(), t.recipe)
	return err == nil && r.SkipsLint(t.inside(file))
}

// findTarget resolves a PATH argument. Without one, it is the project around
// the current directory.
func findTarget(name string) (target, error) {
	if name == "" {
		return projectAround(".")
	}
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return target{}, hint.Errorf("cannot read %s: %w", name, errors.Unwrap(err)).
			Hint("Name a recipe, or a project's directory.")
	case info.IsDir():
		return projectAround(name)
	case !recipe.IsFile(name):
		return target{}, hint.Errorf("%s is not a recipe", name).
			Hint("Name a .info, .recipe, Languages.xml, Flatpak manifest, feed or .xo, or a project's directory.")
	}
	dir, base := filepath.Dir(name), filepath.Base(name)
	abs, err := filepath.Abs(name)
	if strings.HasSuffix(filepath.ToSlash(abs), "/"+recipe.ActivityFile) {
		return target{dir: filepath.Join(dir, ".."), recipe: recipe.ActivityFile}, err
	}
	// A sweets.recipe with nothing beside it is no project yet.
	entries, _ := os.ReadDir(dir)
	return target{dir: dir, recipe: base, alone: base != recipe.SweetsFile || len(entries) < 2}, err
}

// projectAround finds the nearest recipe at or above dir, within its repository.
func projectAround(dir string) (target, error) {
	for start := dir; ; dir = filepath.Join(dir, "..") {
		name, err := recipe.Find(os.DirFS(dir))
		if !errors.Is(err, recipe.ErrNotFound) {
			return target{dir: dir, recipe: name}, err
		}
		abs, absErr := filepath.Abs(dir)
		_, gitErr := os.Lstat(filepath.Join(dir, ".git"))
		if gitErr == nil || absErr != nil || filepath.Dir(abs) == abs {
			if start == "." {
				start = "this directory"
			}
			return target{}, hint.Errorf("%w in %s or above", err, start).
				Hint("Write one with git sweets init. If it is in a subdirectory, change to that.")
		}
	}
}
