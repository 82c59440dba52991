package recipe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/spelling"
)

// section is a header such as [Archive:data].
type section struct {
	document.Section
	kind, label string
}

// sectionLabel is the form of the name in [Archive:NAME] and [Application:NAME].
var sectionLabel = lazy.Regexp(`^\w[\w.+-]*$`)

// mainKinds hold the common options. Component is an older name for Library.
var (
	mainKinds  = []string{"Activity", "Application", "Library", "Component", "Package"}
	otherKinds = []string{document.Default, "Archive", "Build", "Source", "Dependency", "Publish", "Flatpak", "Lint"}
)

func (r *reader) readSections() {
	kinds := slices.Concat(mainKinds, otherKinds)
	for _, s := range r.doc.Sections {
		kind, label, _ := strings.Cut(s.Name, ":")
		kind, label = strings.TrimSpace(kind), strings.TrimSpace(label)
		i := slices.IndexFunc(kinds, func(k string) bool { return strings.EqualFold(k, kind) })
		spelledRight := func(o document.Section) bool { return o.Name == kinds[i] }
		switch {
		case i < 0:
			r.warn(RuleUnknownSection, s.Line,
				fmt.Sprintf("unknown section [%s]%s", s.Name, spelling.Suggest(kind, kinds)))
		case label != "" && !slices.Contains([]string{"Application", "Archive", "Dependency"}, kinds[i]):
			r.warn(RuleUnknownSection, s.Line,
				fmt.Sprintf("unknown section [%s]: [%s] takes no name", s.Name, kinds[i]))
		case r.sectionNamed(kinds[i], label) != "":
			r.warn(RuleUnknownSection, s.Line,
				fmt.Sprintf("[%s] is ignored, because it repeats [%s]", s.Name, r.sectionNamed(kinds[i], label)))
		case s.Name != kinds[i] && label == "" && slices.ContainsFunc(r.doc.Sections, spelledRight):
			r.warn(RuleUnknownSection, s.Line,
				fmt.Sprintf("[%s] is ignored, because it repeats [%s]", s.Name, kinds[i]))
		case r.recipe.Activity && kinds[i] == document.Default && s.Name != document.Default:
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("Sugar ignores [%s]; did you mean [DEFAULT]?", s.Name))
		default:
			r.sections = append(r.sections, section{s, kinds[i], label})
		}
	}
	for _, kind := range mainKinds {
		if name := r.sectionNamed(kind, ""); name != "" {
			r.main = append(r.main, name)
		}
	}
	r.main = append(r.main, r.defaults())
}

// sectionNamed returns a section's name as the file spells it, or "".
func (r *reader) sectionNamed(kind, label string) string {
	for _, s := range r.sections {
		if s.kind == kind && s.label == label {
			return s.Name
		}
	}
	return ""
}

func (r *reader) defaults() string {
	return cmp.Or(r.sectionNamed(document.Default, ""), document.Default)
}

// headerLine is where a missing option is reported.
func (r *reader) headerLine() int {
	for _, s := range r.sections {
		if s.Name == r.main[0] {
			return s.Line
		}
	}
	return 1
}
