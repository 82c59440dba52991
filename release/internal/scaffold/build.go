package scaffold

import (
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// build is a way to make and run a project.
type build struct {
	// name is "" if the project shows none.
	name string
	// commands is empty for a library.
	commands []command
	requires string
	bindings []string
	// steps are the options of [Build], and sections any further ones.
	steps    []option
	sections []section
}

// command is a name on the user's PATH, with the line that it runs.
type command struct{ name, exec string }

// maxCommands bounds those that are taken from one file.
const maxCommands = 100

const binOnPath = "PATH bin"

var commandName = lazy.Regexp(`^\w[\w.+-]*$`)

// hasConfigure reports whether the project is built by autotools, Meson or CMake.
func (f Facts) hasConfigure() bool {
	return slices.ContainsFunc([]string{"configure", "configure.ac", "meson.build", "CMakeLists.txt"}, f.has)
}

// buildSystem believes a manifest that names commands before a Makefile, which is then often only for developers.
func (f Facts) buildSystem(id string) build {
	all := []build{f.pythonBuild(), f.nodeBuild()}
	if !f.hasConfigure() {
		all = append(all, f.goBuild())
	}
	if i := slices.IndexFunc(all, func(b build) bool { return b.name != "" }); i >= 0 {
		return all[i]
	}
	if b := f.compiled(id); b.name != "" {
		return b
	}
	if program := f.program(id); program != "" {
		return build{commands: []command{{id, program}}}
	}
	return build{}
}

func (f Facts) compiled(id string) build {
	with := func(name string, programs []string, hasLibrary bool, steps ...option) build {
		b := build{name: name, steps: steps}
		for _, program := range programs {
			b.commands, b.bindings = append(b.commands, command{program, program}), []string{binOnPath}
		}
		if hasLibrary {
			b.bindings = append(b.bindings, "LD_LIBRARY_PATH lib")
		}
		if hasLibrary && programs == nil {
			b.bindings = append(b.bindings, "LIBRARY_PATH lib", "CPATH include")
		}
		return b
	}
	own := []string{id}
	// A project that names no program is taken to have the fallback, unless it makes a library.
	declared := func(name string, d declarations, fallback []string, steps ...option) build {
		programs := f.programs(d)
		library, _ := f.findNear(d.file, d.library)
		if library == "" && programs == nil {
			programs = fallback
		}
		return with(name, programs, library != "", steps...)
	}
	makeAll, install := option{"make", "make"}, option{"install", "make install DESTDIR=%(DESTDIR)s"}
	switch {
	case f.has("configure"), f.has("configure.ac"):
		configure := "./configure --prefix=%(PREFIX)s"
		if !f.has("configure") {
			configure = "autoreconf --install && " + configure
		}
		// With Automake, a project that declares no program has none.
		fallback := own
		if f.has("Makefile.am") {
			fallback = nil
		}
		return declared("autotools", automake, fallback, option{"configure", configure}, makeAll, install)
	case f.has("meson.build"):
		return declared("meson", meson, own,
			option{"configure", "meson setup _build --prefix=%(PREFIX)s --libdir=lib"},
			option{"make", "meson compile -C _build"},
			option{"install", "meson install -C _build --destdir %(DESTDIR)s"})
	case f.has("CMakeLists.txt"):
		return declared("cmake", cmake, own,
			option{"configure", "cmake -B _build -DCMAKE_INSTALL_PREFIX=%(PREFIX)s -DCMAKE_INSTALL_LIBDIR=lib"},
			option{"make", "cmake --build _build"}, option{"install", "DESTDIR=%(DESTDIR)s cmake --install _build"})
	case f.find("Makefile", `(?m)^(install)\s*:`) != "":
		return with("make", own, false, option{"make", "make PREFIX=%(PREFIX)s prefix=%(PREFIX)s"},
			option{"install", "make install DESTDIR=%(DESTDIR)s PREFIX=%(PREFIX)s prefix=%(PREFIX)s"})
	case f.has("go.mod"):
		return with("go", own, false, option{"install", "go build -trimpath -o %(DESTDIR)s%(BINDIR)s/ ./..."})
	case f.has("Cargo.toml"):
		return with("cargo", own, false,
			option{"install", "cargo install --no-track --path . --root %(DESTDIR)s%(PREFIX)s"})
	case f.has("Makefile"):
		// With nothing to install, the program stays where make leaves it.
		return with("make", own, false, makeAll)
	}
	return build{}
}

// describe adds to a recipe's main section how the project is run, and returns all of the recipe's sections.
func (b build) describe(main section, id string) []section {
	main.options = append(main.options, option{"requires", b.requires},
		option{"binding", strings.Join(b.bindings, "; ")})
	if len(b.commands) == 0 {
		main.name = "Library"
	}
	// The main command's launcher is named as its program in bin is, or else as the project.
	first := slices.IndexFunc(b.commands, func(c command) bool { return c.name == id })
	if first < 0 && slices.Contains(b.bindings, binOnPath) {
		first = 0
	}
	var further []section
	for i, c := range b.commands {
		if i == first {
			main.options = append(main.options, option{"exec", c.exec})
		} else {
			further = append(further, section{"Application:" + c.name, []option{{"exec", c.exec}}})
		}
	}
	if b.steps != nil {
		further = append(further, section{"Build", b.steps})
	}
	return slices.Concat([]section{main}, further, b.sections)
}
