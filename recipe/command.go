package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// maxScript bounds a command, and with it the depth of the shell parser.
const maxScript = 64 << 10

func (s section) isCommand() bool { return s.kind == "Application" && s.label != "" }

// readCommands reads each [Application:NAME]. Without a main exec, the first of them is also "run".
func (r *reader) readCommands() {
	for _, s := range r.sections {
		if s.isCommand() {
			r.readCommand(s)
		}
	}
	if rec := r.recipe; len(rec.Commands) > 0 && rec.Commands[0].Name != "run" {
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

// script makes one shell command of an option, and checks its syntax.
func (r *reader) script(name string, o option) Script {
	s := Script{Option: name, Text: o.template.joined(), Line: o.Line}
	if len(s.Text) > maxScript {
		r.unusable(RuleSize, o.Line, fmt.Sprintf("%s is longer than the limit of %d bytes", name, maxScript))
		return Script{}
	}
	// A value that could not be interpolated is reported already.
	if strings.Contains(string(s.Text), "%%(") && !strings.Contains(o.Value, "%%(") {
		return s
	}
	text := s.Text.Expand(func(c Constant) string { return string(c) })
	if _, err := syntax.NewParser(syntax.Variant(syntax.LangPOSIX)).Parse(strings.NewReader(text), ""); err != nil {
		message := err.Error()
		if parse, ok := errors.AsType[syntax.ParseError](err); ok {
			message = parse.Text
		}
		r.unusable(RuleShell, o.Line, fmt.Sprintf("%s is not a valid sh command: %s", name, message))
	}
	return s
}
