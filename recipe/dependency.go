package recipe

import (
	"fmt"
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
	words := []string{d.Name}
	for _, c := range d.Constraints {
		words = append(words, c.Operator, c.Version.String())
	}
	return strings.Join(words, " ")
}

var (
	dependencyName = lazy.Regexp(`^(?:https?://[^\s<>]+|[\pL\pN_][\pL\pN_.+:/@-]*)`)
	constraintForm = lazy.Regexp(`^\s*(<=|>=|==|<|>|=)\s*([^\s<>=]+)`)
)

func parseDependency(text string) (Dependency, error) {
	name := dependencyName().FindString(text)
	d, rest := Dependency{Name: name}, text[len(name):]
	for name != "" && rest != "" {
		match := constraintForm().FindStringSubmatch(rest)
		if match == nil {
			break
		}
		v, err := version.ParseSemantic(match[2])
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

// readDependencies reads the main sections' requires and binding.
func (r *reader) readDependencies() {
	rec, seen := r.recipe, map[string]bool{}
	restricts := r.common("restricts")
	rec.Restricts, rec.Executables = r.dependencies(restricts), r.executables(r.main)
	for _, d := range rec.Restricts {
		if len(d.Constraints) == 0 {
			r.unusable(RuleDependency, restricts.Line,
				fmt.Sprintf("restricts gives %s no version, as in %[1]s >= 2", d.Name))
		}
	}
	// An application that is a library too states both, and needs all of it.
	for i, section := range r.main {
		inherited := i == len(r.main)-1
		if !inherited || rec.Requires == nil {
			for _, d := range r.dependencies(r.own(section, "requires")) {
				if text := d.String(); !seen[text] {
					rec.Requires, seen[text] = append(rec.Requires, d), true
				}
			}
		}
		if !inherited || rec.Bindings == nil {
			rec.Bindings = append(rec.Bindings, r.bindings([]string{section})...)
		}
	}
}
