package feed

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
)

// Recipe is what a recipe would say of the feed's highest version. name is that of the feed's file.
func (f *Feed) Recipe(name string) *recipe.Recipe {
	m := f.Metadata()
	r := &recipe.Recipe{
		Path: name, Context: strings.TrimSuffix(path.Base(cmp.Or(f.URI(), name)), ".xml"),
		Name: message.OneLine(m.Name), Summary: message.OneLine(m.Summary), Description: dedent(m.Description),
		Homepage: strings.TrimSpace(m.Homepage), Icon: m.Icon.Href, Tags: m.Categories,
		Feed: recipe.Feed{Publisher: message.OneLine(m.Publisher)},
	}
	releases := f.Releases()
	if len(releases) == 0 {
		return r
	}
	newest := releases[len(releases)-1]
	isBinary := func(impl Implementation) bool { return !strings.HasSuffix(impl.Arch, "-src") }
	impl := newest.Implementations[max(0, slices.IndexFunc(newest.Implementations, isBinary))]
	r.VersionText, r.Version, r.Stability = newest.Name(), newest.Version, recipe.Stability(impl.Stability)
	if license := impl.License(); license != "" {
		r.License = []string{license}
	}
	if line := impl.commandLine(); line != "" {
		text := recipe.Template(strings.ReplaceAll(line, "%", "%%"))
		r.Commands = []recipe.Command{{Name: "run", Exec: recipe.Script{Text: text}}}
	}
	for _, need := range impl.Requires() {
		r.Requires = append(r.Requires, need.dependency())
	}
	for _, e := range impl.Environment() {
		r.Bindings = append(r.Bindings,
			recipe.Binding{Mode: cmp.Or(e.Mode, "prepend"), Variable: e.Name, Path: cmp.Or(e.Insert, e.Value, ".")})
	}
	return r
}

// commandLine is the main command, with the name of its runner's feed standing for that program.
func (impl Implementation) commandLine() string {
	program, _ := impl.Main()
	command := impl.runCommand()
	if command == nil {
		return program
	}
	var words []string
	for _, runner := range children(command, "runner") {
		words = append(words, strings.TrimSuffix(path.Base(attr(runner, "interface")), ".xml"))
		words = append(words, arguments(runner)...)
	}
	if program != "" {
		words = append(words, program)
	}
	return strings.Join(append(words, arguments(command)...), " ")
}

func arguments(e *etree.Element) []string {
	var all []string
	for _, arg := range children(e, "arg") {
		all = append(all, arg.Text())
	}
	return all
}

func (r Requirement) dependency() recipe.Dependency {
	d := recipe.Dependency{Name: r.Interface}
	limit := func(operator, text string) {
		if v, err := version.Parse(text); err == nil {
			d.Constraints = append(d.Constraints, recipe.Constraint{Operator: operator, Version: v})
		}
	}
	for _, each := range r.Ranges {
		limit(">=", each.NotBefore)
		limit("<", each.Before)
	}
	return d
}

// dedent takes off the white space that a text has from the layout of the XML.
func dedent(text string) string {
	var lines []string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}
