package recipe

import (
	"io/fs"
	"time"

	"git-sweets/recipe/version"
)

// formatReader reads one format of recipe. To add a format, implement it and list it in readers.
type formatReader interface {
	// reads reports whether a file is in this format, going by its name.
	reads(name string) bool
	// find returns the path of a project's recipe in this format, or "".
	find(project fs.FS) (string, error)
	// places lists the paths, from a project's root, at which find would look for a file of that name.
	places(base string) []string
	// parse returns as much as it could read, whatever the diagnostics.
	parse(name string, data []byte) (*Recipe, Diagnostics)
	// complete adds to a parsed recipe what the project's other files say.
	complete(r *Recipe, project fs.FS) (Diagnostics, error)
	// setVersion returns the recipe's VersionFile with another version.
	setVersion(name string, data []byte, v version.Version, date time.Time) ([]byte, error)
}

// readers are in order of precedence, for a project that has several recipes.
var readers = []formatReader{iniReader{}, espressoReader{}, manifestReader{}}

// readerOf takes a file that no reader knows for a sweets.recipe.
func readerOf(name string) formatReader {
	for _, r := range readers {
		if r.reads(name) {
			return r
		}
	}
	return iniReader{}
}

// IsFile reports whether Parse knows a file's kind by its name.
func IsFile(name string) bool { return readerOf(name).reads(name) }

// Parse reads a recipe by its name's extension: .info is an activity.info, .xml
// an Espresso sugar's, JSON or YAML a Flatpak manifest, and anything else a
// sweets.recipe. It returns as much as it could read, whatever the diagnostics.
func Parse(name string, data []byte) (*Recipe, Diagnostics) { return readerOf(name).parse(name, data) }

// SetVersion returns a recipe's VersionFile with another version. Only the line
// that defines it changes; an activity that states it twice has both changed.
// AppStream metainfo gets a further release, with the date.
func SetVersion(name string, data []byte, v version.Version, date time.Time) ([]byte, error) {
	r := readerOf(name)
	// A manifest's version is in its metainfo, whose name would pass for a sugar's.
	if metainfoName().MatchString(name) {
		r = manifestReader{}
	}
	return r.setVersion(name, data, v, date)
}
