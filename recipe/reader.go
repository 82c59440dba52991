package recipe

import (
	"git-sweets/recipe/internal/document"
)

// reader holds the state of reading one recipe.
type reader struct {
	doc         *document.Document
	recipe      *Recipe
	diagnostics Diagnostics

	// sections are the file's, with their kinds spelt properly.
	sections []section
	// main names the sections that hold the common options, in order of precedence.
	main []string
	// asked has, for each section, the keys looked up in it; variables has the
	// keys that values refer to. Any other key in the file is unknown.
	asked     map[string][]string
	variables map[string]bool
	// percents has the lines whose bare percent signs are reported.
	percents map[int]Severity
	// budget is the work that interpolation may still do.
	budget int
	// globs counts the archives and patterns so far.
	globs int
}

func newReader(name string, activity bool) *reader {
	return &reader{
		recipe: &Recipe{
			Path: name, VersionFile: name, Activity: activity, Stability: Testing, Source: Source{Format: TarGz},
		},
		asked: map[string][]string{}, variables: map[string]bool{}, percents: map[int]Severity{}, budget: 8 * MaxSize,
	}
}

// report adds a finding. The pointer is good until the next one is added.
func (r *reader) report(severity Severity, rule Rule, line int, message string) *Diagnostic {
	r.diagnostics = append(r.diagnostics, Diagnostic{
		Path: r.recipe.Path, Line: max(line, 1), Severity: severity, Rule: rule, Message: message,
	})
	return &r.diagnostics[len(r.diagnostics)-1]
}

func (r *reader) warn(rule Rule, line int, message string) *Diagnostic {
	return r.report(Warning, rule, line, message)
}

// unusable reports a value that a release cannot do without. Sugar loads an
// activity whatever its further options hold, so there it is a warning.
func (r *reader) unusable(rule Rule, line int, message string) {
	severity := Error
	if r.recipe.Activity {
		severity = Warning
	}
	r.report(severity, rule, line, message).Blocking = true
}

func (d *Diagnostic) mendedBy(edit document.Edit) { d.fix = &edit }
