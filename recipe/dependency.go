package recipe

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/version"
)

// Dependency is one item of a requires option.
type Dependency struct {
	// Name is a feed's URL, a project's context or a distribution package.
	Name        string
	Constraints []Constraint
}

// Constraint limits a dependency's version.
type Constraint struct {
	// Operator is <, <=, =, >= or >. "= 1.2" takes every 1.2.x.
	Operator string
	Version  version.Version
}

func (d Dependency) String() string {
	text := d.Name
	for _, c := range d.Constraints {
		text += " " + c.Operator + " " + c.Version.String()
	}
	return text
}

// Mapping is a [Dependency:NAME] section: it says what NAME stands for.
type Mapping struct {
	Name string
	// Feed is a feed's URL. Without one, the dependency is a distribution package.
	Feed     string
	Packages []Package
	// Bindings tell the program where the dependency is.
	Bindings []Binding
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

var (
	dependencyName = lazy.Regexp(`^(?:https?://[^\s<>]+|[\pL\pN_][\pL\pN_.+:/@-]*)`)
	constraintForm = lazy.Regexp(`^\s*(<=|>=|==|<|>|=)\s*([^\s<>=]+)`)
	packageName    = lazy.Regexp(`^\w[\w.+:/@-]*$`)
	sectionLabel   = lazy.Regexp(`^\w[\w.+-]*$`)
)

func parseDependency(text string) (Dependency, error) {
	name := dependencyName().FindString(text)
	d, rest := Dependency{Name: name}, text[len(name):]
	for name != "" && rest != "" {
		match := constraintForm().FindStringSubmatch(rest)
		if match == nil {
			break
		}
		v, err := version.Parse(match[2])
		if err != nil {
			return d, fmt.Errorf("in the dependency %q: %w", text, err)
		}
		d.Constraints = append(d.Constraints, Constraint{strings.Replace(match[1], "==", "=", 1), v})
		rest = rest[len(match[0]):]
	}
	if rest != "" || name == "" {
		return d, fmt.Errorf("the dependency %q is not NAME, or NAME with <, <=, =, >= or > and a version", text)
	}
	if IsWebURL(name) {
		return d, nil
	}
	// Older names give a collection first, as in base/gtk.
	d.Name = name[strings.LastIndexByte(name, '/')+1:]
	if strings.Contains(name, "://") || CheckContext(d.Name) != nil {
		return d, fmt.Errorf("the dependency %q is neither an http or https URL nor a plain name", name)
	}
	return d, nil
}

func (r *reader) dependencies(o option) []Dependency {
	var all []Dependency
	for _, item := range o.list() {
		d, err := parseDependency(unquote(item))
		if err != nil {
			r.unusable(RuleDependency, o.Line, err.Error())
			continue
		}
		all = append(all, d)
	}
	return all
}

// readDependencies reads requires and binding, and the sections that have their own.
func (r *reader) readDependencies() {
	rec := r.recipe
	// An application that is a library too states both, and needs all of it.
	for i, section := range r.main {
		if inherited := i == len(r.main)-1; !inherited || rec.Requires == nil {
			for _, d := range r.dependencies(r.own(section, "requires")) {
				if !slices.ContainsFunc(rec.Requires, func(o Dependency) bool { return o.String() == d.String() }) {
					rec.Requires = append(rec.Requires, d)
				}
			}
		}
		if inherited := i == len(r.main)-1; !inherited || rec.Bindings == nil {
			rec.Bindings = append(rec.Bindings, r.bindings([]string{section})...)
		}
	}
	for _, s := range r.sections {
		switch {
		case s.kind == "Application" && s.label != "":
			r.readCommand(s)
		case s.kind == "Dependency":
			r.readMapping(s)
		}
	}
	if len(rec.Commands) > 0 && rec.Commands[0].Name != "run" {
		first := rec.Commands[0]
		first.Name = "run"
		rec.Commands = slices.Insert(rec.Commands, 0, first)
	}
}

func (r *reader) readCommand(s section) {
	own := []string{s.Name}
	c := Command{Name: s.label, Exec: r.script("["+s.Name+"] exec", r.get(own, rootConstants, "exec"))}
	if !slices.Contains(r.main, s.Name) {
		c.Requires, c.Bindings = r.dependencies(r.own(s.Name, "requires")), r.bindings(own)
		// Older recipes describe each command, which a feed has no place for.
		r.find(own, "name", "summary", "description", "icon")
	}
	switch {
	case !sectionLabel().MatchString(s.label):
		r.unusable(RuleValue, s.Line, fmt.Sprintf("the command name %q must be letters, digits and . _ + -", s.label))
	case c.Exec.Text == "":
		r.unusable(RuleMissingOption, s.Line, fmt.Sprintf("exec is missing in [%s]", s.Name))
	case s.label == "run" && len(r.recipe.Commands) > 0 && r.recipe.Commands[0].Name == "run":
		if !slices.Contains(r.main, s.Name) {
			r.unusable(RuleValue, s.Line, `the command "run" is already the main exec`)
		}
	case s.label == "run":
		r.recipe.Commands = slices.Insert(r.recipe.Commands, 0, c)
	default:
		r.recipe.Commands = append(r.recipe.Commands, c)
	}
}

func (r *reader) readMapping(s section) {
	d, err := parseDependency(s.label)
	if err != nil || len(d.Constraints) > 0 {
		r.unusable(RuleDependency, s.Line, fmt.Sprintf("[%s] must name a dependency, as in [Dependency:gtk3]", s.Name))
	}
	m := Mapping{Name: d.Name, Bindings: r.bindings([]string{s.Name})}
	for _, distribution := range distributions {
		o := r.own(s.Name, distribution.key)
		for _, name := range o.list() {
			if !packageName().MatchString(name) {
				r.unusable(RuleDependency, o.Line, fmt.Sprintf("%q is not a package name", name))
			} else if p := (Package{distribution.name, name}); !slices.Contains(m.Packages, p) {
				m.Packages = append(m.Packages, p)
			}
		}
	}
	feed := r.own(s.Name, "feed")
	if feeds := r.urls(feed); len(feeds) > 1 || len(feeds) == 1 && len(m.Packages) > 0 {
		r.unusable(RuleDependency, feed.Line, fmt.Sprintf("[%s] takes one feed, or package names, but not both", s.Name))
	} else if len(feeds) == 1 {
		m.Feed = feeds[0]
	}
	r.recipe.Mappings = append(r.recipe.Mappings, m)
}
