package scaffold

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// goModule is the path of a Go module without its major version, or "".
type goModule string

func (f Facts) goModule() goModule {
	prefix, _, _ := module.SplitPathVersion(modfile.ModulePath([]byte(f.read("go.mod"))))
	return goModule(prefix)
}

func (m goModule) about() about {
	if m == "" {
		return about{}
	}
	a := about{name: path.Base(string(m))}
	parts := strings.Split(string(m), "/")
	if len(parts) == 3 && slices.Contains([]string{"github.com", "gitlab.com", "codeberg.org"}, parts[0]) {
		a.homepage = "https://" + string(m)
	}
	return a
}

// goBuild builds the main packages at the top and in cmd. It is zero if there is none.
func (f Facts) goBuild() build {
	m := f.goModule()
	if m == "" {
		return build{}
	}
	b, line := build{name: "go"}, "go build -trimpath -o %(DESTDIR)s%(BINDIR)s/"
	below, _ := fs.Glob(f.Files, "cmd/*")
	for _, dir := range append([]string{"."}, below...) {
		name := path.Base(path.Join(string(m), dir))
		if commandName().MatchString(name) && f.isMainPackage(dir) {
			b.commands, line = append(b.commands, command{name, name}), line+" "+strings.TrimSuffix("./"+dir, "/.")
		}
	}
	if b.commands == nil {
		return build{}
	}
	b.bindings, b.steps = []string{binOnPath}, []option{{"install", line}}
	return b
}

// isMainPackage leaves out other modules, tests, and the generators that a build constraint keeps out.
func (f Facts) isMainPackage(dir string) bool {
	files, _ := fs.Glob(f.Files, path.Join(dir, "*.go"))
	isOurs := dir == "." || !f.has(path.Join(dir, "go.mod"))
	return isOurs && slices.ContainsFunc(files, func(name string) bool {
		return !strings.HasSuffix(name, "_test.go") && f.find(name, `(?m)^(package main)\b`) != "" &&
			f.find(name, `(?m)^//go:build (ignore|tools|mage)\b`) == ""
	})
}
