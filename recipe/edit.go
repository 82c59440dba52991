package recipe

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
)

// Mend makes the safe edits that a recipe's or an activity.linfo's findings
// offer, except for the ignored rules, and returns the findings it mended.
// Every other byte stays as it was.
func Mend(name string, data []byte, ignore []Rule) ([]byte, Diagnostics) {
	var mended Diagnostics
	// An edit moves lines and may uncover another fault, so the file is read again after each.
	for range document.MaxEntries {
		var findings Diagnostics
		if strings.HasSuffix(name, ".linfo") {
			_, findings = ParseLinfo(name, data)
		} else {
			_, findings = Parse(name, data)
		}
		findings = slices.DeleteFunc(findings, func(d Diagnostic) bool { return !d.Fixable() || slices.Contains(ignore, d.Rule) })
		if len(findings) == 0 {
			break
		}
		doc := document.Parse(data)
		d := findings[max(0, slices.IndexFunc(findings, func(d Diagnostic) bool { return d.recode }))]
		if d.recode {
			data = doc.PlainUTF8()
		} else if edited, err := doc.Apply(*d.fix); err == nil {
			data = edited
		} else {
			break
		}
		mended = append(mended, d)
	}
	return data, mended
}

// SetPublish returns a recipe with an option of [Publish] set, adding the
// section if need be. Every other byte stays as it was.
func SetPublish(name string, data []byte, key, value string) ([]byte, error) {
	r := read(name, data)
	if r.main == nil {
		return nil, fmt.Errorf("%s is too large to edit", name)
	}
	section := r.sectionNamed("Publish", "")
	if section == "" {
		section = "Publish"
	}
	return r.doc.Apply(r.doc.Set(section, key, strings.NewReplacer(VersionMark, VersionMark, "%", "%%", "\n", " ").Replace(value)))
}
