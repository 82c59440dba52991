package scaffold

import (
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
	// Bin is the path of one script, or has several by their commands' names.
	Bin          json.RawMessage
	Dependencies map[string]json.RawMessage
}

func (f Facts) node() (p nodePackage) {
	_ = json.Unmarshal([]byte(f.read("package.json")), &p) // A field of another type is left empty.
	return p
}

func (p nodePackage) about() about {
	// A name may have a scope, as in @owner/name.
	name := p.Name[strings.LastIndexByte(p.Name, '/')+1:]
	return about{name, p.Description, strings.TrimSuffix(p.Homepage, "#readme")}
}

func (p nodePackage) aboutProgram() about {
	if p.Bin == nil {
		return about{}
	}
	return p.about()
}

var plainPath = lazy.Regexp(`^\w[\w./@+-]*$`)

// nodeBuild is zero for a package with no commands.
func (f Facts) nodeBuild() build {
	p := f.node()
	var only string
	var scripts map[string]string
	if json.Unmarshal(p.Bin, &only) == nil {
		scripts = map[string]string{p.about().name: only}
	} else if json.Unmarshal(p.Bin, &scripts) != nil {
		return build{}
	}
	b := build{
		name: "node", requires: "node", sections: []section{{"Dependency:node", []option{{"package", "nodejs"}}}},
	}
	isMade := false
	for _, name := range slices.Sorted(maps.Keys(scripts)) {
		if script := path.Clean(scripts[name]); commandName().MatchString(name) && plainPath().MatchString(script) {
			b.commands, isMade = append(b.commands, command{name, "node " + script}), isMade || !f.has(script)
		}
	}
	install := "npm install --no-package-lock"
	if f.has("package-lock.json") || f.has("npm-shrinkwrap.json") {
		install = "npm ci"
	}
	switch {
	case b.commands == nil:
		return build{}
	case isMade:
		b.steps = []option{{"make", install + " && npm run --if-present build && npm prune --omit=dev"}}
	case len(p.Dependencies) > 0:
		// The package's own "prepare" script would need its development tools.
		b.steps = []option{{"make", install + " --omit=dev --ignore-scripts && npm rebuild --no-bin-links"}}
	}
	return b
}
