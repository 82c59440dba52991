package manifest

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/spelling"
)

// The ids of the rules.
const (
	RuleSyntax   = "flatpak-syntax"
	RuleKey      = "flatpak-key"
	RuleValue    = "flatpak-value"
	RuleMissing  = "flatpak-missing"
	RuleID       = "flatpak-id"
	RuleChecksum = "flatpak-checksum"
	RuleUnpinned = "flatpak-unpinned"
	RuleFile     = "flatpak-file"
)

// Finding is a problem in a manifest, or in a file that it includes.
type Finding struct {
	Path          string
	Line          int
	Error         bool
	Rule, Message string
}

// Project is the files around a manifest.
type Project interface {
	// Read reports false for a file that cannot be seen.
	Read(name string) ([]byte, bool)
	// Lacks reports whether a path is known to be absent.
	Lacks(name string) bool
	// Ignored reports whether git ignores a path. Something else must then make the file before a build.
	Ignored(name string) bool
	// Released reports whether a release builds the manifest, and so has only the committed files.
	Released() bool
}

// checker walks one file. Those of one manifest share what they point at.
type checker struct {
	project Project
	// file is being read, and dir is what its paths start from.
	file, dir string
	// disabled is set in a module that is not built, and so needs no files.
	disabled bool
	depth    int
	findings *[]Finding
	// seen and included keep anchors and files from being walked twice.
	seen     map[*Node]bool
	included map[string]bool
}

// Check finds the problems of the manifest at a path of the project.
func Check(project Project, name string) []Finding {
	c := checker{project: project, findings: new([]Finding), seen: map[*Node]bool{}, included: map[string]bool{}}
	c.open(name, true, checker.top)
	return *c.findings
}

func (c checker) report(isError bool, rule string, line int, message string) {
	*c.findings = append(*c.findings, Finding{c.file, line, isError, rule, message})
}

// open checks a file. The paths in a module's file start from that file's directory.
func (c checker) open(name string, newBase bool, check func(checker, *Node)) {
	if c.included[name] {
		return
	}
	c.included[name] = true
	data, ok := c.project.Read(name)
	if c.file = name; newBase {
		c.dir = path.Dir(name)
	}
	if root, fault := Parse(name, data); ok && fault != nil {
		c.report(true, RuleSyntax, fault.Line, fault.Message)
	} else if ok {
		if root.slashes > 0 {
			c.report(true, RuleSyntax, root.slashes,
				"flatpak-builder reads /* comments */, but none that starts with //")
		}
		check(c, root)
	}
}

var idForm = lazy.Regexp(`^[A-Za-z_]\w*(\.[A-Za-z_]\w*)+\.[A-Za-z_-][\w-]*$`)

// ValidID reports whether Flatpak takes a name for an application's.
func ValidID(id string) bool { return idForm().MatchString(id) && len(id) <= 255 }

func (c checker) top(n *Node) {
	if !c.object(n, "the manifest", topSchema) {
		return
	}
	for _, keys := range []string{"id app-id", "runtime", "sdk"} {
		c.need(n, "the manifest", keys)
	}
	for _, key := range []string{"id", "app-id"} {
		if id := n.get(key); id != nil && !ValidID(id.text) {
			c.report(true, RuleID, id.line,
				fmt.Sprintf("the application id %q is not three or more names joined by dots, "+
					"with no digit first and no hyphen before the last", id.text))
		}
	}
	c.local(n.get("metadata"))
}

func (c checker) need(n *Node, what, keys string) {
	if names := strings.Fields(keys); !slices.ContainsFunc(names, func(key string) bool { return n.get(key) != nil }) {
		c.report(!c.disabled, RuleMissing, n.line, fmt.Sprintf("%s has no %s", what, strings.Join(names, " or ")))
	}
}

func (c checker) is(n *Node, what string, want kind) bool {
	if n.kind != want {
		// The builder passes over an empty value, and reads some scalars as others.
		harmless := n.kind == null || n.kind == text && n.text == "" || want == text && n.kind == boolean ||
			want == boolean && n.kind == integer
		c.report(!harmless && !c.disabled, RuleValue, n.line, fmt.Sprintf("%s must be %s, not %s", what, want, n.kind))
	}
	return n.kind == want
}

// object checks an object's properties. It reports false for anything else, and for one that was checked before.
func (c checker) object(n *Node, what string, s schema) bool {
	if c.seen[n] || !c.is(n, what, object) {
		return false
	}
	if c.depth++; c.depth > maxDepth {
		c.report(true, RuleSyntax, n.line, fmt.Sprintf("modules are nested more than %d deep", maxDepth))
		return false
	}
	c.seen[n] = true
	given := map[string]bool{}
	for _, f := range n.fields {
		if strings.HasPrefix(f.key, "x-") || strings.HasPrefix(f.key, "//") ||
			strings.HasPrefix(f.key, "__") || f.key == "$schema" {
			continue
		}
		shape, known := s[property(f.key)]
		switch {
		case !known:
			c.report(false, RuleKey, f.line,
				fmt.Sprintf("unknown property %q in %s%s", f.key, what,
					spelling.Suggest(f.key, slices.Sorted(maps.Keys(s)))))
			continue
		case given[f.key]:
			c.report(false, RuleKey, f.line, fmt.Sprintf("%s is given twice, and only this one counts", f.key))
		}
		given[f.key] = true
		c.property(f, shape)
	}
	return true
}

func (c checker) property(f field, of shape) {
	n := f.value
	switch of {
	case aString, aBoolean, anInteger:
		c.is(n, f.key, []kind{text, boolean, integer}[of])
	case buildOptions:
		c.object(n, f.key, optionsSchema)
	case environment:
		if n.kind != list {
			c.is(n, f.key, object)
		}
		for _, each := range n.fields {
			if each.value.kind != text {
				c.report(false, RuleValue, each.line,
					fmt.Sprintf("%s is %s and not a string, so the builder drops all of %s",
						each.key, each.value.kind, f.key))
			}
		}
	case optionsByArch, extensions:
		c.is(n, f.key, object)
		for _, each := range n.fields {
			c.object(each.value, each.key,
				map[shape]schema{optionsByArch: optionsSchema, extensions: extensionSchema}[of])
		}
	default:
		if c.seen[n] || !c.is(n, f.key, list) {
			return
		}
		c.seen[n] = true
		for _, item := range n.items {
			c.item(item, f.key, of)
		}
	}
}

func (c checker) item(n *Node, key string, of shape) {
	switch {
	case of == stringList:
		c.is(n, "each item of "+key, text)
	case n.kind != text && of == modules:
		c.module(n)
	case n.kind != text:
		c.source(n)
	case c.local(n) && of == modules:
		c.open(path.Join(c.dir, n.text), true, checker.module)
	case of == sources && !path.IsAbs(n.text):
		c.open(path.Join(c.dir, n.text), false, func(c checker, root *Node) {
			if root.kind != list {
				c.source(root)
			}
			for _, item := range root.items {
				c.source(item)
			}
		})
	}
}

// local reports whether a node names a file that is there. A path that leaves the project is not judged.
func (c checker) local(n *Node) bool {
	if n == nil || n.kind != text || path.IsAbs(n.text) || !fs.ValidPath(path.Join(c.dir, n.text)) {
		return false
	}
	switch name := path.Join(c.dir, n.text); {
	case !c.project.Lacks(name):
		return true
	case !c.project.Ignored(name):
		c.report(!c.disabled, RuleFile, n.line, name+" is not among the project's files")
	case c.project.Released():
		c.report(false, RuleFile, n.line, name+" is ignored by git, and a release has only the committed files")
	}
	return false
}

func (c checker) module(n *Node) {
	c.disabled = c.disabled || n.Text("disabled") == "true"
	if !c.object(n, "a module", moduleSchema) {
		return
	}
	c.need(n, "the module", "name")
	if strings.Contains(n.Text("name"), "/") {
		c.report(!c.disabled, RuleValue, n.get("name").line,
			"a module's name is that of a directory, and cannot hold a slash")
	}
	if n.Text("buildsystem") == "simple" {
		c.need(n, "the module of the buildsystem simple", "build-commands")
	}
	system := n.get("buildsystem")
	if system != nil && system.kind == text && !slices.Contains(buildSystems, system.text) {
		c.report(!c.disabled, RuleValue, system.line,
			fmt.Sprintf("unknown buildsystem %q%s", system.text, spelling.Suggest(system.text, buildSystems)))
	}
}
