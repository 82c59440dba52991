package recipe

import (
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
)

// Mend makes the safe edits that a recipe's or an activity.linfo's findings
// offer, except for the ignored rules, and returns the findings it mended.
// Every other byte stays as it was.
func Mend(name string, data []byte, ignore []Rule) ([]byte, Diagnostics) {
	var mended, futile Diagnostics
	fixable := func(data []byte) (findings Diagnostics) {
		if strings.HasSuffix(name, ".linfo") {
			_, findings = ParseLinfo(name, data)
		} else {
			_, findings = Parse(name, data)
		}
		return slices.DeleteFunc(findings, func(d Diagnostic) bool {
			return !d.Fixable() || slices.Contains(ignore, d.Rule) || slices.ContainsFunc(futile, d.same)
		})
	}
	// An edit moves lines and may uncover another fault, so the file is read again after each.
	findings := fixable(data)
	for range document.MaxEntries {
		if len(findings) == 0 {
			break
		}
		d := findings[max(0, slices.IndexFunc(findings, func(d Diagnostic) bool { return d.recode }))]
		edited, err := d.apply(document.Parse(data))
		after := fixable(edited)
		// If the same finding is back on the same line, and no line was deleted, the edit did not help.
		if err != nil || len(edited) >= len(data) && slices.ContainsFunc(after, d.same) {
			futile = append(futile, d)
			findings = slices.DeleteFunc(findings, d.same)
			continue
		}
		data, findings, mended = edited, after, append(mended, d)
	}
	return data, mended
}

func (d Diagnostic) same(other Diagnostic) bool {
	return d.Line == other.Line && d.Message == other.Message
}

func (d Diagnostic) apply(doc *document.Document) ([]byte, error) {
	if d.recode {
		return doc.PlainUTF8(), nil
	}
	return doc.Apply(*d.fix)
}
