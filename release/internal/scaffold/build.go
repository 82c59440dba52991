package scaffold

import (
	"cmp"
	"io/fs"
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

// maxCommands bounds those that are taken from one setup.py or setup.cfg.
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
	with := func(name, program string, hasLibrary bool, steps ...option) build {
		b := build{name: name, steps: steps}
		if program != "" {
			b.commands, b.bindings = []command{{program, program}}, []string{binOnPath}
		}
		if hasLibrary {
			b.bindings = append(b.bindings, "LD_LIBRARY_PATH lib")
		}
		if hasLibrary && program == "" {
			b.bindings = append(b.bindings, "LIBRARY_PATH lib", "CPATH include")
		}
		return b
	}
	// A project that names no program is taken to have the fallback, unless it makes a library.
	declared := func(name, file, fallback, programs, libraries string, steps ...option) build {
		program, hasLibrary := f.findNear(file, programs), f.findNear(file, libraries) != ""
		if !hasLibrary {
			program = cmp.Or(program, fallback)
		}
		return with(name, program, hasLibrary, steps...)
	}
	makeAll, install := option{"make", "make"}, option{"install", "make install DESTDIR=%(DESTDIR)s"}
	switch {
	case f.has("configure"), f.has("configure.ac"):
		configure := "./configure --prefix=%(PREFIX)s"
		if !f.has("configure") {
			configure = "autoreconf --install && " + configure
		}
		// With Automake, a project that declares no program has none.
		fallback := id
		if f.has("Makefile.am") {
			fallback = ""
		}
		return declared("autotools", "Makefile.am", fallback,
			`(?m)^bin_(?:PROGRAMS|SCRIPTS)\s*\+?=\s*(?:\w+/)*([\w.+-]+)`,
			`(?m)^(lib_LTLIBRARIES)\b`, option{"configure", configure}, makeAll, install)
	case f.has("meson.build"):
		return declared("meson", "meson.build", id, `executable\(\s*'([\w.+-]+)'`, `\b((?:shared_)?library)\(`,
			option{"configure", "meson setup _build --prefix=%(PREFIX)s --libdir=lib"},
			option{"make", "meson compile -C _build"},
			option{"install", "meson install -C _build --destdir %(DESTDIR)s"})
	case f.has("CMakeLists.txt"):
		return declared("cmake", "CMakeLists.txt", id, `(?i)add_executable\s*\(\s*([\w.+-]+)`,
			`(?i)\b(LIBRARY\s+DESTINATION|add_library\s*\(\s*\S+\s+SHARED)\b`,
			option{"configure", "cmake -B _build -DCMAKE_INSTALL_PREFIX=%(PREFIX)s -DCMAKE_INSTALL_LIBDIR=lib"},
			option{"make", "cmake --build _build"}, option{"install", "DESTDIR=%(DESTDIR)s cmake --install _build"})
	case f.find("Makefile", `(?m)^(install)\s*:`) != "":
		return with("make", id, false, option{"make", "make PREFIX=%(PREFIX)s prefix=%(PREFIX)s"},
			option{"install", "make install DESTDIR=%(DESTDIR)s PREFIX=%(PREFIX)s prefix=%(PREFIX)s"})
	case f.has("go.mod"):
		return with("go", id, false, option{"install", "go build -trimpath -o %(DESTDIR)s%(BINDIR)s/ ./..."})
	case f.has("Cargo.toml"):
		return with("cargo", id, false,
			option{"install", "cargo install --no-track --path . --root %(DESTDIR)s%(PREFIX)s"})
	case f.has("Makefile"):
		// With nothing to install, the program stays where make leaves it.
		return with("make", id, false, makeAll)
	}
	return build{}
}

var notShipped = lazy.Regexp(`(?i)^(\.|test|example|sample|demo|bench|fuzz|doc|third|vendor|contrib)`)

// findNear is find in a build file, and then in those of the directories below it.
func (f Facts) findNear(name, pattern string) string {
	below, _ := fs.Glob(f.Files, "*/"+name)
	for _, file := range append([]string{name}, slices.DeleteFunc(below, notShipped().MatchString)...) {
		if found := f.find(file, pattern); found != "" {
			return found
		}
	}
	return ""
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
