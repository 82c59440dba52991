package scaffold

import (
	"cmp"
	"encoding/json"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// nodePackage is what package.json says.
type nodePackage struct {
	Name, Description, Homepage string
	Repository                  struct{ URL string }
	// Bin is the path of one script, or has several by their commands' names.
	Bin                                json.RawMessage
	Dependencies, OptionalDependencies map[string]json.RawMessage
	Scripts                            struct{ Build string }
	Engines                            struct{ Node string }
}

func (f Facts) readNode() (p nodePackage) {
	_ = json.Unmarshal([]byte(f.read("package.json")), &p) // A field of another type is left empty.
	return p
}

func (p nodePackage) about() about {
	// A name may have a scope, as in @owner/name.
	name := p.Name[strings.LastIndexByte(p.Name, '/')+1:]
	repository := webAddress(strings.TrimPrefix(p.Repository.URL, "git+"))
	return about{name, p.Description, cmp.Or(strings.TrimSuffix(p.Homepage, "#readme"), repository)}
}

func (p nodePackage) aboutProgram() about {
	if p.Bin == nil {
		return about{}
	}
	return p.about()
}

var plainPath = lazy.Regexp(`^\w[\w./@+-]*$`)

// commands has each script's path, by its command's name. It leaves out what a shell would not take as it is.
func (p nodePackage) commands() map[string]string {
	var only string
	var scripts map[string]string
	if json.Unmarshal(p.Bin, &only) == nil {
		scripts = map[string]string{p.about().name: only}
	} else if json.Unmarshal(p.Bin, &scripts) != nil {
		return nil
	}
	plain := map[string]string{}
	for name, script := range scripts {
		if script = path.Clean(script); commandName().MatchString(name) && plainPath().MatchString(script) {
			plain[name] = script
		}
	}
	return plain
}

// oldestNode reads only a plain lower bound, since a dependency has no "or".
var oldestNode = lazy.Regexp(`^\s*>=\s*v?(\d+(?:\.\d+){0,2})(?:\.[x*])*(?:\s+<[^|]*)?\s*$`)

var nodeLockFiles = []string{"package-lock.json", "npm-shrinkwrap.json"}

// nodeBuild is zero for a package with no commands.
func (f Facts) nodeBuild() build {
	p, scripts := f.node, f.node.commands()
	if len(scripts) == 0 {
		return build{}
	}
	b := build{
		name: "node", requires: "node", sections: []section{{"Dependency:node", []option{{"package", "nodejs"}}}},
	}
	if m := oldestNode().FindStringSubmatch(p.Engines.Node); m != nil {
		b.requires += " >= " + m[1]
	}
	// A committed script often only loads what the "build" script makes.
	isMade := p.Scripts.Build != ""
	for _, name := range slices.Sorted(maps.Keys(scripts)) {
		b.commands = append(b.commands, command{name, "node " + scripts[name]})
		isMade = isMade || !f.willCommit(scripts[name])
	}
	install := "npm install --no-package-lock"
	if slices.ContainsFunc(nodeLockFiles, f.willCommit) {
		install = "npm ci"
	}
	switch {
	case isMade:
		// With NODE_ENV=production, npm would leave out the tools that the build needs.
		b.steps = []option{{"make", install + " --include=dev && npm run --if-present build && npm prune --omit=dev"}}
	case len(p.Dependencies)+len(p.OptionalDependencies) > 0:
		// The package's own "prepare" script would need its development tools.
		b.steps = []option{{"make", install + " --omit=dev --ignore-scripts && npm rebuild --no-bin-links"}}
	}
	return b
}
