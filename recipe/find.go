package recipe

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"syscall"
)

// ErrNotFound means that a project has no recipe.
var ErrNotFound = errors.New("no recipe: there is neither " + ActivityFile + " nor " + SweetsFile)

// Absent reports whether an error from a project's files means that nothing
// usable is at the path: a file in place of a directory and a loop of links included.
func Absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) ||
		errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ELOOP)
}

// Find returns the path of a project's recipe. That is the first it has of an
// activity.info, a sweets.recipe, an Espresso sugar's Languages.xml, and a
// Flatpak manifest with AppStream metainfo.
func Find(project fs.FS) (string, error) {
	for _, r := range readers {
		if name, err := r.find(project); name != "" || err != nil {
			return name, err
		}
	}
	return "", ErrNotFound
}

// RootsOf returns the directories of which a file could be the recipe, going by its path alone.
func RootsOf(name string) []string {
	var dirs []string
	for _, r := range readers {
		for _, file := range r.places(path.Base(name)) {
			if dir, ok := strings.CutSuffix("/"+name, "/"+file); ok {
				dirs = append(dirs, path.Clean("."+dir))
			}
		}
	}
	return dirs
}

// Load finds and reads a project's recipe.
func Load(project fs.FS) (*Recipe, Diagnostics, error) {
	name, err := Find(project)
	if err != nil {
		return nil, nil, err
	}
	return LoadFile(project, name)
}

// LoadFile reads a recipe, and for a Flatpak manifest the metainfo beside it.
func LoadFile(project fs.FS, name string) (*Recipe, Diagnostics, error) {
	data, err := ReadFile(project, name)
	if err != nil {
		return nil, nil, err
	}
	r, findings := Parse(name, data)
	more, err := readerOf(name).complete(r, project)
	return r, append(findings, more...), err
}

// ReadFile reads a recipe for Parse, stopping just past MaxSize.
func ReadFile(project fs.FS, name string) ([]byte, error) {
	f, err := project.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, MaxSize+1))
}
