package recipe

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// Mapping is a [Dependency:NAME] section: it says what NAME stands for.
type Mapping struct {
	Name string
	// Feed is a feed's URL. Without one, the dependency is a distribution package.
	Feed     string
	Packages []Package
	// Bindings tell the program where the dependency is.
	Bindings []Binding
	// Executables are those of its commands that are put on PATH.
	Executables []Executable
	// Machine is "host" or "target" if the section says which of them a build needs it for, and else "".
	Machine string
	// Key is the fingerprint that must have signed the feed for a build to use it, or "".
	Key string
}

// Mapping says what a dependency stands for. Unless it is a feed or a section
// names its packages, that is the package of its own name.
func (r *Recipe) Mapping(d Dependency) Mapping {
	m := r.stated(d)
	if m.Feed == "" && IsWebURL(d.Name) {
		m.Feed = d.Name
	} else if m.Feed == "" && len(m.Packages) == 0 {
		m.Packages = []Package{{Name: d.Name}}
	}
	return m
}

// Maps reports whether a section names a dependency's packages.
func (r *Recipe) Maps(d Dependency) bool { return len(r.stated(d).Packages) > 0 }

func (r *Recipe) stated(d Dependency) Mapping {
	if i := slices.IndexFunc(r.Mappings, func(m Mapping) bool { return m.Name == d.Name }); i >= 0 {
		return r.Mappings[i]
	}
	return Mapping{Name: d.Name}
}

// Package is a distribution package.
type Package struct {
	// Distribution is Zero Install's name for the package system; "" is any.
	Distribution string
	Name         string
}

// distributions pairs the keys of a [Dependency:NAME] with Zero Install's names.
var distributions = []struct{ key, name string }{
	{"package", ""}, {"debian", "Debian"}, {"ubuntu", "Debian"}, {"rpm", "RPM"}, {"fedora", "RPM"}, {"suse", "RPM"},
	{"arch", "Arch"}, {"gentoo", "Gentoo"}, {"slack", "Slack"}, {"ports", "Ports"}, {"macports", "MacPorts"},
	{"darwin", "Darwin"}, {"cygwin", "Cygwin"}, {"windows", "Windows"},
}

var fingerprint = lazy.Regexp(`^[0-9A-F]{40}$`)

var packageName = lazy.Regexp(`^\w[\w.+:/@-]*$`)

func (r *reader) readMappings() {
	for _, s := range r.sections {
		if s.kind == "Dependency" {
			r.readMapping(s)
		}
	}
}

func (r *reader) readMapping(s section) {
	d, err := parseDependency(s.label)
	if err != nil || len(d.Constraints) > 0 {
		r.unusable(RuleDependency, s.Line, fmt.Sprintf("[%s] must name a dependency, as in [Dependency:gtk3]", s.Name))
	}
	m := Mapping{Name: d.Name, Bindings: r.bindings([]string{s.Name}), Executables: r.executables([]string{s.Name})}
	machine, key := r.own(s.Name, "machine"), r.own(s.Name, "key")
	if m.Machine = machine.text; !slices.Contains([]string{"", "host", "target"}, m.Machine) {
		r.unusable(RuleDependency, machine.Line, fmt.Sprintf("machine is host or target, not %q", m.Machine))
	}
	m.Key = strings.ToUpper(strings.Join(strings.Fields(key.text), ""))
	if key.Exists() && !fingerprint().MatchString(m.Key) {
		r.unusable(RuleDependency, key.Line, "key is a fingerprint of 40 hexadecimal digits")
	}
	seen := map[Package]bool{}
	for _, distribution := range distributions {
		o := r.own(s.Name, distribution.key)
		for _, name := range o.list() {
			if !packageName().MatchString(name) {
				r.unusable(RuleDependency, o.Line, fmt.Sprintf("%q is not a package name", name))
			} else if p := (Package{distribution.name, name}); !seen[p] {
				m.Packages, seen[p] = append(m.Packages, p), true
			}
		}
	}
	feed := r.own(s.Name, "feed")
	if feeds := r.urls(feed); len(feeds) > 1 || len(feeds) == 1 && len(m.Packages) > 0 {
		r.unusable(RuleDependency, feed.Line,
			fmt.Sprintf("[%s] takes one feed, or package names, but not both", s.Name))
	} else if len(feeds) == 1 {
		m.Feed = feeds[0]
	}
	r.recipe.Mappings = append(r.recipe.Mappings, m)
}
