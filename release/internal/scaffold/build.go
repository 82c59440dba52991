package scaffold

import "cmp"

// build is a way to compile a project.
type build struct {
	// name is "" if nothing is compiled.
	name string
	// program is what gets installed in bin, or "" for a library.
	program  string
	sections []section
}

func (f Facts) buildSystem(id string) build {
	with := func(name, program string, options ...option) build {
		return build{name, program, []section{{"Build", options}}}
	}
	makeAll, install := option{"make", "make"}, option{"install", "make install DESTDIR=%(DESTDIR)s"}
	switch {
	case f.has("configure"), f.has("configure.ac"):
		program := id
		if f.has("Makefile.am") {
			const programs = `(?m)^bin_(?:PROGRAMS|SCRIPTS)\s*\+?=\s*(?:\w+/)*([\w.+-]+)`
			program = cmp.Or(f.find("Makefile.am", programs), f.find("src/Makefile.am", programs))
		}
		configure := "./configure --prefix=%(PREFIX)s"
		if !f.has("configure") {
			configure = "autoreconf --install && " + configure
		}
		return with("autotools", program, option{"configure", configure}, makeAll, install)
	case f.has("meson.build"):
		return with("meson", cmp.Or(f.find("meson.build", `executable\(\s*'([\w.+-]+)'`), id),
			option{"configure", "meson setup _build --prefix=%(PREFIX)s --libdir=lib"},
			option{"make", "meson compile -C _build"},
			option{"install", "meson install -C _build --destdir %(DESTDIR)s"})
	case f.has("CMakeLists.txt"):
		return with("cmake", cmp.Or(f.find("CMakeLists.txt", `(?i)add_executable\s*\(\s*([\w.+-]+)`), id),
			option{"configure", "cmake -B _build -DCMAKE_INSTALL_PREFIX=%(PREFIX)s -DCMAKE_INSTALL_LIBDIR=lib"},
			option{"make", "cmake --build _build"}, option{"install", "DESTDIR=%(DESTDIR)s cmake --install _build"})
	case f.find("Makefile", `(?m)^(install)\s*:`) != "":
		return with("make", id, option{"make", "make PREFIX=%(PREFIX)s prefix=%(PREFIX)s"},
			option{"install", "make install DESTDIR=%(DESTDIR)s PREFIX=%(PREFIX)s prefix=%(PREFIX)s"})
	case f.has("go.mod"):
		return with("go", id, option{"install", "go build -trimpath -o %(DESTDIR)s%(BINDIR)s/ ./..."})
	case f.has("Cargo.toml"):
		return with("cargo", id, option{"install", "cargo install --no-track --path . --root %(DESTDIR)s%(PREFIX)s"})
	case f.has("Makefile"):
		// With nothing to install, the program stays where make leaves it.
		return with("make", id, makeAll)
	}
	return build{}
}
