package recipe

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"syscall"

	"git-sweets/recipe/internal/manifest"
)

// ErrNotFound means that a project has no recipe.
var ErrNotFound = errors.New("no recipe: there is neither " + ActivityFile + " nor " + SweetsFile)

// Absent reports whether an error from a project's files means that nothing
// usable is at the path: a file in place of a directory and a loop of links included.
func Absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ELOOP)
}

// Find returns the path of a project's recipe. That is the first it has of an
// activity.info, a sweets.recipe, an Espresso sugar's Languages.xml, and a
// Flatpak manifest with AppStream metainfo.
func Find(project fs.FS) (string, error) {
	for _, name := range []string{ActivityFile, SweetsFile} {
		if info, err := fs.Stat(project, name); err == nil && !info.IsDir() {
			return name, nil
		} else if err != nil && !Absent(err) {
			return "", err
		}
	}
	if data, err := ReadFile(project, EspressoFile); err == nil && IsSugar(data) {
		return EspressoFile, nil
	}
	if findMetainfo(project, "") != "" {
		if name := findManifest(project); name != "" {
			return name, nil
		}
	}
	return "", ErrNotFound
}

// RootsOf returns the directories of which a file could be the recipe, going by its path alone.
func RootsOf(name string) []string {
	files := []string{ActivityFile, SweetsFile, EspressoFile}
	if manifest.Named(name) {
		for _, dir := range ManifestDirs() {
			files = append(files, path.Join(dir, path.Base(name)))
		}
	}
	var dirs []string
	for _, file := range files {
		if dir, ok := strings.CutSuffix("/"+name, "/"+file); ok {
			dirs = append(dirs, path.Clean("."+dir))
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
	if r.Flatpak.Publish && r.Flatpak.Manifest == "" {
		r.Flatpak.Manifest = findManifest(project)
	}
	if !r.Flatpak.Alone {
		return r, findings, nil
	}
	if metainfo := findMetainfo(project, r.Flatpak.ID); metainfo != "" {
		if data, err = ReadFile(project, metainfo); err == nil {
			findings = append(findings, readMetainfo(r, metainfo, data)...)
		}
	}
	return r, findings, err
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

// IsFile reports whether Parse knows a file's kind by its name.
func IsFile(name string) bool {
	return IsINI(name) || isXML(name) || manifest.IsFile(name)
}

// IsINI reports whether a name marks an activity.info or a sweets.recipe.
func IsINI(name string) bool {
	return isActivityFile(name) || strings.EqualFold(path.Ext(name), ".recipe")
}

func isActivityFile(name string) bool { return strings.EqualFold(path.Ext(name), ".info") }

// Parse reads a recipe by its name's extension: .info is an activity.info, .xml
// an Espresso sugar's, JSON or YAML a Flatpak manifest, and anything else a
// sweets.recipe. It returns as much as it could read, whatever the diagnostics.
func Parse(name string, data []byte) (*Recipe, Diagnostics) {
	switch {
	case isXML(name):
		return readEspresso(name, data)
	case manifest.IsFile(name):
		return readManifest(name, data)
	}
	r := read(name, data)
	return r.recipe, r.diagnostics.Sorted()
}

func isXML(name string) bool { return strings.EqualFold(path.Ext(name), ".xml") }
