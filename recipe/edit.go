package recipe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/version"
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
		// Only a deletion can bring another fault of the same words to the same line.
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

// SetVersion returns a recipe's VersionFile with another version. Only the line
// that defines it changes; an activity that states it twice has both changed.
// AppStream metainfo gets a further release, with the date.
func SetVersion(name string, data []byte, v version.Version, date time.Time) ([]byte, error) {
	if metainfoName().MatchString(name) {
		return addRelease(name, data, v, date)
	} else if !IsINI(name) {
		return setInMeta(data, "version", "", v.String())
	}
	old := read(name, data).recipe.VersionText
	for _, key := range []string{"activity_version", "version"} {
		r := read(name, data)
		if r.main == nil {
			break
		}
		e := r.find(r.main, key)
		if !e.Exists() || r.resolve(e, scope{}).text != old {
			continue
		}
		for range maxDepth {
			if match := reference().FindStringSubmatch(e.Value); match != nil && match[0] == e.Value {
				e = cmp.Or(r.find(append([]string{e.Section}, r.main...), strings.ToLower(match[1])), e)
			}
		}
		var err error
		if data, err = r.doc.Apply(r.doc.Replace(e, "", v.String())); err != nil {
			return nil, err
		}
	}
	if read(name, data).recipe.VersionText != v.String() {
		return nil, fmt.Errorf("%s has no version to change\nSee what it lacks with: git sweets lint", name)
	}
	return data, nil
}
