package build

import (
	"cmp"
	"context"
	"debug/elf"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/system"
)

// everywhere matches the libraries that come with the C library, or that any Linux system has for it.
var everywhere = lazy.Regexp(`^(ld[-.64]|lib(c|m|mvec|dl|rt|util|pthread|resolv|anl|gcc_s)[.-])`)

// linking is what a variant's ELF files say of shared libraries.
type linking struct {
	// needers has, for each library, the first file that needs it.
	needers map[string]string
	// relative is set if a file looks for libraries near itself.
	relative bool
}

func readLinking(files []archive.File, foreign []recipe.Glob) (linking, error) {
	l := linking{needers: map[string]string{}}
	for _, f := range files {
		if !f.Mode.IsRegular() || (recipe.Selection{Exclude: foreign}).Excludes(f.Path) {
			continue
		}
		content, _, err := f.Open()
		if err != nil {
			return l, err
		}
		// What a build has made is on disk, where it can be read in any order.
		if file, onDisk := content.(io.ReaderAt); onDisk {
			l.add(f.Path, file)
		}
		_ = content.Close()
	}
	return l, nil
}

// add passes over a file that is no ELF file, or a damaged one.
func (l *linking) add(name string, file io.ReaderAt) {
	program, err := elf.NewFile(file)
	if err != nil {
		return
	}
	libraries, _ := program.ImportedLibraries()
	for _, library := range libraries {
		l.needers[library] = cmp.Or(l.needers[library], name)
	}
	for _, tag := range []elf.DynTag{elf.DT_RUNPATH, elf.DT_RPATH} {
		dirs, _ := program.DynString(tag)
		l.relative = l.relative || strings.Contains(strings.Join(dirs, ":"), "ORIGIN")
	}
}

// reportLibraries warns of the shared libraries that a target needs, and that its users may well lack.
func (j Job) reportLibraries(ctx context.Context, t *target) error {
	r, files := j.Recipe, t.Variants[0].Files()
	l, err := readLinking(files, r.Foreign)
	requires, bindings := r.Requires, r.Bindings
	for _, c := range r.Commands {
		requires, bindings = slices.Concat(requires, c.Requires), slices.Concat(bindings, c.Bindings)
	}
	bound := slices.ContainsFunc(bindings, func(b recipe.Binding) bool { return b.Variable == "LD_LIBRARY_PATH" })
	for _, library := range slices.Sorted(maps.Keys(l.needers)) {
		problem := l.needers[library] + " needs " + library
		i := slices.IndexFunc(files, func(f archive.File) bool { return path.Base(f.Path) == library })
		switch {
		case everywhere().MatchString(library):
		case i >= 0 && !bound && !l.relative && len(r.Commands) > 0:
			j.Log.Warn(fmt.Sprintf("%s, which is shipped but will not be found; add: binding = LD_LIBRARY_PATH %s",
				problem, path.Dir(files[i].Path)))
		case i < 0:
			if owner, covered := j.findLibrary(ctx, t, library, requires); !covered {
				j.Log.Warn(fmt.Sprintf("%s, which no dependency covers; add %s to requires", problem,
					cmp.Or(owner, "what brings it")))
			}
		}
	}
	return err
}

// findLibrary returns the package that has a library on this machine, or "",
// and reports whether a dependency brings it.
func (j Job) findLibrary(
	ctx context.Context, t *target, library string, requires []recipe.Dependency,
) (owner string, covered bool) {
	owner = system.LibraryPackage(ctx, library)
	stem := libraryStem(library)
	for _, d := range requires {
		if j.Supplier.Find(ctx, j.Recipe, d) != "" && t.isSupplied(d, j.Recipe.Build.Requires, library) ||
			libraryStem(strings.TrimSuffix(path.Base(d.Name), ".xml")) == stem {
			return owner, true
		}
		for _, p := range j.Recipe.Mapping(d).Packages {
			if libraryStem(p.Name) == stem || owner != "" && system.Suits(p) && system.Brings(ctx, p.Name, owner) {
				return owner, true
			}
		}
	}
	return owner, false
}

// isSupplied reports whether a dependency was given to the build too, and a library was among what that got.
func (t *target) isSupplied(d recipe.Dependency, given []recipe.Dependency, library string) bool {
	dir, err := t.Dir(builder.SuppliesDir)
	if err != nil || !slices.ContainsFunc(given, func(other recipe.Dependency) bool { return other.Name == d.Name }) {
		return false
	}
	supplied, _ := archive.FromDisk(dir) // What cannot be listed covers nothing.
	return slices.ContainsFunc(supplied, func(f archive.File) bool { return path.Base(f.Path) == library })
}

var aroundStem = lazy.Regexp(`^lib|[-.\d]*(\.so.*|-libs?|t64)?$`)

// libraryStem is the same for libpng16.so.16, libpng and png.
func libraryStem(name string) string { return aroundStem().ReplaceAllString(strings.ToLower(name), "") }
