// Package bundle turns a project's files into those of a Sugar .xo, as Sugar's
// own builder would, but without running anything.
package bundle

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

// maxFromLinks bounds the files that links to directories add, since a few
// links can describe billions.
const maxFromLinks = 200_000

// Name is the activity's name as its bundle spells it: without white space
// and, where Sugar's builder would fail, with "-" for a path separator.
func Name(r *recipe.Recipe) string {
	return strings.Map(func(c rune) rune {
		if c == '/' || c == '\\' || c < ' ' {
			return '-'
		}
		return c
	}, strings.Join(strings.Fields(r.Name), ""))
}

// leftOut reports whether Sugar's builder skips a path.
func leftOut(name string) bool {
	top, _, nested := strings.Cut(name, "/")
	if nested && slices.Contains([]string{"dist", "screenshots", "debian", ".pc"}, top) {
		return true
	}
	return slices.Contains([]string{".gitignore", "MANIFEST", "pseudo.po"}, name) ||
		strings.HasSuffix(name, ".pyc") || strings.HasSuffix(name, "~") || strings.HasSuffix(name, ".bak")
}

// Files returns what goes into the bundle: the project's files with links
// replaced by what they point at, and the compiled translations. A committed
// file under locale/ stays unless a generated one has its path.
func Files(
	r *recipe.Recipe, project []archive.File, translations []Translation, warn func(string),
) ([]archive.File, error) {
	f := flattener{index: archive.NewIndex(project), warn: warn}
	for _, file := range project {
		if err := f.add(file.Path, file, nil); err != nil {
			return nil, err
		}
	}
	generated := map[string]bool{}
	var files []archive.File
	for _, t := range translations {
		translated, err := t.files(r)
		if err != nil {
			return nil, err
		}
		for _, file := range translated {
			files, generated[file.Path] = append(files, file), true
		}
	}
	return append(files, slices.DeleteFunc(f.files, func(file archive.File) bool {
		return generated[file.Path]
	})...), nil
}

type flattener struct {
	index     archive.Index
	warn      func(string)
	files     []archive.File
	fromLinks int
}

// add puts file into the bundle as name. entered has the links to directories
// that led here.
func (f *flattener) add(name string, file archive.File, entered []string) error {
	if leftOut(name) {
		return nil
	}
	target := file
	if file.IsLink() {
		var err error
		if target, err = f.index.Resolve(file.Path); err != nil {
			f.warn(fmt.Sprintf("%s is left out of the bundle: it links to %s, which %v", name, file.Target, err))
			return nil
		}
	}
	if !file.IsLink() || !target.Mode.IsDir() {
		target.Path = name
		f.files = append(f.files, target)
		return nil
	}
	if target.Path == "." || strings.HasPrefix(file.Path, target.Path+"/") || slices.Contains(entered, file.Path) {
		f.warn(fmt.Sprintf("%s is left out of the bundle: it links to %s, which leads back to the link",
			name, file.Target))
		return nil
	}
	for _, inside := range f.index.Below(target.Path) {
		if f.fromLinks++; f.fromLinks > maxFromLinks {
			return hint.Errorf("links to directories, such as %s, would add more than %d files to the bundle",
				file.Path, maxFromLinks).
				Hint("Remove the links that multiply them.")
		}
		err := f.add(path.Join(name, inside.Path[len(target.Path):]), inside, append(entered, file.Path))
		if err != nil {
			return err
		}
	}
	return nil
}
