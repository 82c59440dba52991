package bundle

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

// Opened is a .xo that someone else made.
type Opened struct {
	*archive.Zip
	// Root is its one directory, and Files what that holds.
	Root  string
	Files []archive.File
	// FS has the same files.
	FS fs.FS
	// Findings are those of reading the Recipe.
	Recipe   *recipe.Recipe
	Findings recipe.Diagnostics
}

// IsNamed reports whether a path or an address ends as a bundle's does.
func IsNamed(name string) bool { return strings.EqualFold(path.Ext(name), ".xo") }

// Open reads a .xo as Sugar does, and refuses one that Sugar or install would not unpack.
func Open(file string) (*Opened, error) {
	z, err := archive.OpenZip(file)
	if err != nil {
		return nil, err
	}
	b := &Opened{Zip: z}
	if err := b.read(); err != nil {
		return nil, errors.Join(err, z.Close())
	}
	return b, nil
}

func (b *Opened) read() error {
	names, files := b.Names, b.Zip.Files
	// As in OpenDocument, a first member may state the archive's type.
	if len(names) > 0 && names[0] == "mimetype" {
		names, files = names[1:], files[1:]
	}
	if len(names) == 0 {
		return errors.New("it is empty")
	}
	root, _, _ := strings.Cut(names[0], "/")
	if strings.HasPrefix(root, ".") || path.Ext(root) != ".activity" {
		return fmt.Errorf("it has %.200q outside a directory NAME.activity, so Sugar would refuse it", names[0])
	}
	if i := slices.IndexFunc(names, func(name string) bool { return !strings.HasPrefix(name, root+"/") }); i >= 0 {
		return fmt.Errorf("it has %.200q outside its directory %s, so Sugar would refuse it", names[i], root)
	}
	b.Root, _, _ = strings.Cut(files[0].Path, "/")
	b.Files = archive.Inside(files, b.Root)
	if err := archive.CheckNames(b.Files); err != nil {
		return errors.New(hint.Problem(err))
	}
	b.FS = archive.NewIndex(b.Files).FS()
	var err error
	if b.Recipe, b.Findings, err = recipe.LoadFile(b.FS, recipe.ActivityFile); errors.Is(err, fs.ErrNotExist) {
		return errors.New("it has no " + recipe.ActivityFile)
	}
	return err
}
