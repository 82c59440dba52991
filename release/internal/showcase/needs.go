package showcase

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
)

// libraryCPUs lists the CPUs of the shared libraries among an activity's files,
// unless its recipe makes a bundle for each machine. Those are labelled in the feed.
func libraryCPUs(r *recipe.Recipe, files []archive.File) ([]string, error) {
	if !r.Activity || slices.ContainsFunc(r.Archives, func(a recipe.Archive) bool { return a.Native }) {
		return nil, nil
	}
	var libraries []archive.File
	for _, f := range files {
		if name := path.Base(f.Path); strings.HasSuffix(name, ".so") || strings.Contains(name, ".so.") {
			libraries = append(libraries, f)
		}
	}
	compiled, err := pack.Compiled(libraries)
	var cpus []string
	for _, c := range compiled {
		cpus = append(cpus, c.CPUs...)
	}
	slices.Sort(cpus)
	return slices.Compact(cpus), err
}

// needsOldReader reports whether an activity's recipe is not UTF-8, which stops a Sugar on Python 3.
func needsOldReader(r *recipe.Recipe, files archive.Index) bool {
	f, absent := files.Resolve(r.Path)
	if absent != nil || !r.Activity {
		return false
	}
	data, _ := f.Read(recipe.MaxSize) // The recipe has been read from it.
	return !utf8.Valid(data)
}
