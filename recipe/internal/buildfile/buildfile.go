// Package buildfile finds a project's own version and licence in the files
// of other build tools, with their places in the text. It evaluates nothing.
package buildfile

import (
	"path"
	"slices"
	"strings"
)

// Value is a literal string, and the bytes of the file that it stands in.
type Value struct {
	Text       string
	Start, End int
}

// field is a value under its key. The parts of a nested key are joined by dots.
type field struct {
	key string
	Value
}

// Grammar is the kind of version that a tool accepts.
type Grammar int

// The grammars.
const (
	Any Grammar = iota
	SemVer
	PEP440
	// Numbers has no pre-releases.
	Numbers
)

// Kind is one tool's file.
type Kind struct {
	Name    string
	Grammar Grammar
	// Shared is set if the file may hold the versions of the repository's other packages too.
	Shared bool

	scan                     func(text string) ([]field, error)
	versionKeys, licenseKeys []string
}

// Kinds are in order of precedence.
var Kinds = []Kind{
	{Name: "configure.ac", scan: scanAutoconf, versionKeys: []string{"version"}},
	{Name: "meson.build", scan: scanMeson, versionKeys: []string{"version"}, licenseKeys: []string{"license"}},
	{Name: "CMakeLists.txt", Grammar: Numbers, scan: scanCMake,
		versionKeys: []string{"VERSION"}, licenseKeys: []string{"SPDX_LICENSE"}},
	{Name: "Cargo.toml", Grammar: SemVer, scan: scanTOML,
		versionKeys: []string{"package.version", "workspace.package.version"},
		licenseKeys: []string{"package.license", "workspace.package.license"}},
	{Name: "pyproject.toml", Grammar: PEP440, scan: scanTOML,
		versionKeys: []string{"project.version", "tool.poetry.version"},
		licenseKeys: []string{"project.license", "project.license.text", "tool.poetry.license"}},
	{Name: "package.json", Grammar: SemVer, scan: scanJSON,
		versionKeys: []string{"version"}, licenseKeys: []string{"license", "license.type"}},
	{Name: "VERSION", scan: scanPlain, versionKeys: []string{"version"}},
	{Name: "VERSION.txt", scan: scanPlain, versionKeys: []string{"version"}},
	{Name: "Cargo.lock", Grammar: SemVer, Shared: true, scan: scanCargoLock, versionKeys: []string{"version"}},
	{Name: "package-lock.json", Grammar: SemVer, scan: scanJSON, versionKeys: []string{"version", "packages..version"}},
}

// KindOf goes by a file's name.
func KindOf(name string) (Kind, bool) {
	for _, k := range Kinds {
		if strings.EqualFold(k.Name, path.Base(name)) {
			return k, true
		}
	}
	return Kind{}, false
}

// Versions lists, in their order, the places where a file states its project's version.
func (k Kind) Versions(text string) ([]Value, error) {
	fields, err := k.scan(text)
	// Cargo's workspace version is the package's only if the package states none.
	if slices.ContainsFunc(fields, func(f field) bool { return f.key == "package.version" }) {
		fields = slices.DeleteFunc(fields, func(f field) bool { return f.key == "workspace.package.version" })
	}
	var values []Value
	for _, f := range fields {
		literal := text[f.Start:f.End] == f.Text
		if slices.Contains(k.versionKeys, f.key) && literal && wholeVersion().MatchString(f.Text) {
			values = append(values, f.Value)
		}
	}
	return values, err
}

// Licenses lists what a file's licence field says.
func (k Kind) Licenses(text string) []string {
	fields, _ := k.scan(text) // What stands before a syntax error is still the project's word.
	var names []string
	for _, key := range k.licenseKeys {
		for _, f := range fields {
			if f.key == key && f.Text != "" {
				names = append(names, f.Text)
			}
		}
		if len(names) > 0 {
			break
		}
	}
	return names
}
