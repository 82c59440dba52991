package scaffold

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"gopkg.in/ini.v1"

	"git-sweets/release/internal/lazy"
)

// pythonProject is what pyproject.toml, setup.cfg or setup.py says.
type pythonProject struct {
	about about
	// versions is a specifier such as >=3.9.
	versions string
	scripts  []entryPoint
	// needsPip is set if it has dependencies or compiled parts.
	needsPip bool
	// versionFromGit is set if building it asks git for the version, as setuptools-scm and hatch-vcs do.
	versionFromGit bool
}

// entryPoint is a command that calls a function.
type entryPoint struct{ name, module, function string }

var (
	entryPointText = lazy.Regexp(`(\w[\w.+-]*)\s*=\s*([A-Za-z_][\w.]*)\s*:\s*([A-Za-z_][\w.]*)`)
	lowestPython   = lazy.Regexp(`(?:>=|~=|\^)\s*(3\.\d+)`)
)

func entryPoints(text string) []entryPoint {
	var all []entryPoint
	for _, m := range entryPointText().FindAllStringSubmatch(text, maxCommands) {
		all = append(all, entryPoint{m[1], m[2], m[3]})
	}
	return all
}

// readPython prefers the manifest that has scripts.
func (f Facts) readPython() pythonProject {
	all := []pythonProject{f.pyproject(), f.setupCfg(), f.setupPy()}
	i := slices.IndexFunc(all, func(p pythonProject) bool { return p.scripts != nil })
	if i < 0 {
		i = slices.IndexFunc(all, func(p pythonProject) bool { return p.about.name != "" })
	}
	p := all[max(i, 0)]
	p.needsPip = p.needsPip || f.find("setup.py", `\b(ext_modules|install_requires)\b`) != ""
	p.versionFromGit = f.find("pyproject.toml", `\b(setuptools[-_]scm|hatch-vcs)\b`) != "" ||
		f.find("setup.py", `\b(use_scm_version)\b`) != ""
	return p
}

func (f Facts) pyproject() pythonProject {
	var file struct {
		Project struct {
			Name, Description     string
			RequiresPython        string `toml:"requires-python"`
			Dependencies, Dynamic []string
			URLs                  struct{ Homepage, Source, Repository string }
			// Scripts has each command's function, by its name.
			Scripts map[string]string
		}
		Tool struct {
			Poetry struct {
				Name, Description, Homepage, Repository string
				Scripts                                 map[string]string
			}
		}
	}
	_ = toml.Unmarshal([]byte(f.read("pyproject.toml")), &file) // What was read before a mistake is kept.
	own, poetry := file.Project, file.Tool.Poetry
	p := pythonProject{
		about: about{
			cmp.Or(own.Name, poetry.Name), cmp.Or(own.Description, poetry.Description),
			cmp.Or(own.URLs.Homepage, poetry.Homepage, own.URLs.Source, own.URLs.Repository, poetry.Repository),
		},
		versions: own.RequiresPython,
		needsPip: len(own.Dependencies) > 0 || slices.Contains(own.Dynamic, "dependencies") || poetry.Name != "" ||
			f.has("Cargo.toml") || f.hasConfigure(),
	}
	for _, scripts := range []map[string]string{own.Scripts, poetry.Scripts} {
		for _, name := range slices.Sorted(maps.Keys(scripts)) {
			if commandName().MatchString(name) {
				p.scripts = append(p.scripts, entryPoints(name+"="+scripts[name])...)
			}
		}
	}
	return p
}

func (f Facts) setupCfg() pythonProject {
	options := ini.LoadOptions{AllowPythonMultilineValues: true, IgnoreInlineComment: true}
	file, err := ini.LoadSources(options, []byte(f.read("setup.cfg")))
	if err != nil {
		return pythonProject{}
	}
	get := func(section, key string) string { return file.Section(section).Key(key).Value() }
	return pythonProject{
		about:    about{get("metadata", "name"), get("metadata", "description"), get("metadata", "url")},
		versions: get("options", "python_requires"), needsPip: get("options", "install_requires") != "",
		scripts: entryPoints(get("options.entry_points", "console_scripts")),
	}
}

// setupPy reads the arguments that are plain strings. The file is never run.
func (f Facts) setupPy() pythonProject {
	get := func(key string) string {
		quoted := f.find("setup.py", `(?s)\bsetup\(.*?\b`+key+`\s*=\s*("[^"\n]*"|'[^'\n]*')`)
		return strings.Trim(quoted, `"'`)
	}
	return pythonProject{
		about: about{get("name"), get("description"), get("url")}, versions: get("python_requires"),
		scripts: entryPoints(f.find("setup.py", `console_scripts["']\s*:\s*\[([^\]]*)`)),
	}
}

func (p pythonProject) aboutProgram() about {
	if p.scripts == nil {
		return about{}
	}
	return p.about
}

// pythonBuild runs the project from its own files if it can, and else has pip gather it. It is zero without scripts.
func (f Facts) pythonBuild() build {
	p := f.python
	if p.scripts == nil {
		return build{}
	}
	b := build{name: "python", requires: "python3"}
	if m := lowestPython().FindStringSubmatch(p.versions); m != nil {
		b.requires += " >= " + m[1]
	}
	for _, s := range p.scripts {
		// With -c, Python would look for modules in the user's directory first.
		const call = `python3 -c 'import sys; sys.path = [p for p in sys.path if p]; sys.argv[0] = "%s"; ` +
			`import %s as m; sys.exit(m.%s())'`
		b.commands = append(b.commands, command{s.name, fmt.Sprintf(call, s.name, s.module, s.function)})
	}
	top, _, _ := strings.Cut(p.scripts[0].module, ".")
	for _, dir := range []string{"src", "."} {
		isThere := f.has(path.Join(dir, top)) || f.has(path.Join(dir, top+".py"))
		if isThere && !p.needsPip && !f.needsBuiltVersion(dir, p.scripts[0].module) {
			b.bindings = []string{"PYTHONPATH " + dir}
			return b
		}
	}
	// pip's own scripts and records name the build machine's paths.
	const target = "%(DESTDIR)s%(PYTHONSITEDIR)s"
	b.bindings = []string{"PYTHONPATH python"}
	install := "python3 -m pip install --no-compile --target " + target + " . && cd " + target +
		" && rm -rf bin *.dist-info/RECORD *.dist-info/direct_url.json"
	if p.versionFromGit {
		// A release is built from the commit's files, with no repository.
		install = "SETUPTOOLS_SCM_PRETEND_VERSION=%(version)s " + install
	}
	b.steps = []option{{"install", install}}
	return b
}

// needsBuiltVersion reports whether a module, or its package, cannot be imported without the version that a build
// records. A line that is indented is taken to have a fallback.
func (f Facts) needsBuiltVersion(dir, module string) bool {
	top, _, _ := strings.Cut(module, ".")
	files := []string{path.Join(dir, top, "__init__.py"), path.Join(dir, strings.ReplaceAll(module, ".", "/")+".py")}
	return slices.ContainsFunc(files, func(file string) bool {
		return f.find(file, `(?m)^\w+ *= *((?:[\w.]*metadata\.)?version)\(`) != "" ||
			f.python.versionFromGit && f.find(file, `(?m)^from ([\w.]*version import|[\w.]+ import _version)`) != ""
	})
}
