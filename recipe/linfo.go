package recipe

import (
	"fmt"
	"strings"

	"git-sweets/recipe/internal/document"
)

// Linfo is what a locale/LANG/activity.linfo translates. What it does not give is empty.
type Linfo struct {
	Name, Summary string
	Tags          []string
}

// ParseLinfo is ReadLinfo for the summary alone.
func ParseLinfo(name string, data []byte) (string, Diagnostics) {
	linfo, findings := ReadLinfo(name, data)
	return linfo.Summary, findings
}

// ReadLinfo returns as much as it could read. An error among the diagnostics is something that Sugar cannot read.
func ReadLinfo(name string, data []byte) (Linfo, Diagnostics) {
	r := newReader(name, true)
	if !r.scan(data) {
		return Linfo{}, r.diagnostics
	}
	r.readSections()
	r.checkActivityHeader()
	linfo := Linfo{Name: r.sugar("name").text, Summary: r.sugar("summary").text}
	for tag := range strings.SplitSeq(r.sugar("tags").text, ";") {
		if tag = strings.TrimSpace(tag); tag != "" {
			linfo.Tags = append(linfo.Tags, tag)
		}
	}
	for _, section := range []string{r.sectionNamed("Activity", ""), document.Default} {
		for _, e := range r.doc.Entries(section) {
			if e.Key != "name" && e.Key != "summary" && e.Key != "tags" && !r.variables[e.Key] {
				r.warn(RuleUnknownKey, e.Line,
					fmt.Sprintf("Sugar translates only name, summary and tags, not %q", e.Key))
			}
		}
	}
	return linfo, r.diagnostics.Sorted()
}
