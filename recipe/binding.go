package recipe

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// Binding puts a path of the implementation into an environment variable.
type Binding struct {
	// Mode is prepend, append or replace.
	Mode     string
	Variable string
	// Path is relative to the implementation's root, which is ".".
	Path string
}

func (b Binding) String() string { return b.Mode + " " + b.Variable + " " + b.Path }

var variableName = lazy.Regexp(`^[A-Za-z_]\w*$`)

func parseBinding(text string) (Binding, error) {
	b := Binding{Mode: "prepend"}
	word := func() string {
		first := text[:strings.IndexAny(text+" ", " \t")]
		text = strings.TrimSpace(text[len(first):])
		return first
	}
	whole := text
	if b.Variable = word(); slices.Contains([]string{"prepend", "append", "replace"}, b.Variable) {
		b.Mode, b.Variable = b.Variable, word()
	}
	if !variableName().MatchString(b.Variable) || text == unquote(text) && strings.ContainsAny(text, " \t") {
		return b, fmt.Errorf("the binding %q is not [prepend|append|replace] VARIABLE [PATH]", whole)
	}
	var inside bool
	if b.Path, inside = insidePath(unquote(text)); !inside {
		return b, fmt.Errorf("the path in the binding %q is not inside the project", whole)
	}
	return b, nil
}

func (r *reader) bindings(sections []string) []Binding {
	o := r.get(sections, rootConstants, "binding")
	var all []Binding
	for _, item := range splitList(o.template.Expand(func(Constant) string { return "." })) {
		b, err := parseBinding(item)
		if err != nil {
			r.unusable(RuleBinding, o.Line, err.Error())
			continue
		}
		all = append(all, b)
	}
	return all
}

// Executable puts a command on PATH under a name.
type Executable struct{ Name, Command string }

// executables reads items of the form NAME [COMMAND]. The command is "run" unless one is named.
func (r *reader) executables(sections []string) []Executable {
	o := r.get(sections, nil, "executable_in_path", "executable-in-path")
	var all []Executable
	for _, item := range o.list() {
		words := append(strings.Fields(item), "run")
		if len(words) > 3 || !sectionLabel().MatchString(words[0]) || !sectionLabel().MatchString(words[1]) {
			r.unusable(RuleBinding, o.Line, fmt.Sprintf("%q in %s is not NAME, or NAME COMMAND", item, o.Key))
			continue
		}
		all = append(all, Executable{words[0], words[1]})
	}
	return all
}
