package pack

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
)

// CaveatsOf looks at the files of an activity's bundle that is offered to every machine.
func CaveatsOf(files []archive.File) (c feed.Caveats, err error) {
	var libraries []archive.File
	for _, f := range files {
		if name := path.Base(f.Path); strings.HasSuffix(name, ".so") || strings.Contains(name, ".so.") {
			libraries = append(libraries, f)
		} else if f.Path == recipe.ActivityFile && f.Mode.IsRegular() {
			info, _ := f.Read(recipe.MaxSize) // The recipe has been read from it.
			c.OldEncoding = !utf8.Valid(info)
		}
	}
	compiled, err := Compiled(libraries)
	for _, library := range compiled {
		c.CPUs = append(c.CPUs, library.CPUs...)
	}
	slices.Sort(c.CPUs)
	c.CPUs = slices.Compact(c.CPUs)
	return c, err
}
