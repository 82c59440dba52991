package recipe

import (
	"fmt"

	"git-sweets/recipe/internal/document"
)

// ParseLinfo reads a locale/LANG/activity.linfo and returns its summary. An
// error among the diagnostics is something that Sugar cannot read.
func ParseLinfo(name string, data []byte) (string, Diagnostics) {
	r := newReader(name, true)
	if !r.scan(data) {
		return "", r.diagnostics
	}
	r.readSections()
	r.checkActivityHeader()
	summary := r.sugar("summary").text
	r.sugar("name")
	r.sugar("tags")
	for _, section := range []string{r.sectionNamed("Activity", ""), document.Default} {
		for _, e := range r.doc.Entries(section) {
			if e.Key != "name" && e.Key != "summary" && e.Key != "tags" && !r.variables[e.Key] {
				r.warn(RuleUnknownKey, e.Line,
					fmt.Sprintf("Sugar translates only name, summary and tags, not %q", e.Key))
			}
		}
	}
	return summary, r.diagnostics.Sorted()
}
