package news

import (
	"cmp"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"git-sweets/release/internal/lazy"
)

var dates = []struct {
	form   func() *regexp.Regexp
	layout string
}{
	{lazy.Regexp(`\d{4}-\d\d-\d\d`), time.DateOnly},
	{lazy.Regexp(`\d{4}/\d\d/\d\d`), "2006/01/02"},
	{lazy.Regexp(`\b[A-Z][a-z]{2} \d\d?, \d{4}`), "Jan 2, 2006"},
	{lazy.Regexp(`[A-Z][a-z]+ \d\d?, \d{4}`), "January 2, 2006"},
	{lazy.Regexp(`\d\d? [A-Z][a-z]{2} \d{4}`), "2 Jan 2006"},
	{lazy.Regexp(`\d\d? [A-Z][a-z]+ \d{4}`), "2 January 2006"},
}

// title copies a heading's form. Of what follows the version it keeps a date and
// closing marks, and it gives a link the new tag. A code name belongs to the old version.
func (f File) title(model heading, a Addition) []string {
	after := regexp.MustCompile(`^(\]?)(\(\S*://\S*\))?`).ReplaceAllString(model.after, "$1")
	kept := regexp.MustCompile(`^\]?(:$|\s*[=#]+$)?`).FindString(after)
	for _, d := range dates {
		if at := d.form().FindStringIndex(after); at != nil {
			kept = after[:at[0]] + a.Date.Format(d.layout) +
				regexp.MustCompile(`^[)\]]?(:|\s*[=#]+$)?`).FindString(after[at[1]:])
			break
		}
	}
	if m := inlineLink().FindStringSubmatch(model.after); m != nil && strings.HasPrefix(kept, "]") {
		if link := a.versionLink(m[1], model.version); link != "" {
			kept = "](" + link + ")" + kept[1:]
		}
	}
	title := []string{model.before + a.Version + kept}
	if next := model.line + 1; next < len(f.text) && underline().MatchString(f.text[next]) {
		width := len(f.text[next])
		if width == utf8.RuneCountInString(f.text[model.line]) {
			width = utf8.RuneCountInString(title[0])
		}
		title = append(title, strings.Repeat(f.text[next][:1], width))
	}
	return title
}

// opening returns the lines between a heading and its first item, and last that item's bullet.
func (f File) opening(model heading, fallback string) []string {
	var lines []string
	for _, line := range f.body(model.line) {
		marks, _, _ := strings.Cut(line, " ")
		switch {
		case line == "":
			lines = append(lines, "")
		case strings.Trim(marks, "#") == "" && marks != "":
			lines = append(lines, marks+" Changed")
		default:
			return append(lines, cmp.Or(bullet().FindString(line), fallback))
		}
	}
	return []string{"", fallback}
}
