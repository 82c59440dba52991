// Package news reads and adds entries of a NEWS or CHANGELOG.md file. A new
// entry is modelled on the topmost one.
package news

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"git-sweets/release/internal/lazy"
)

// Files are the names that such a file goes by.
var Files = []string{"NEWS", "NEWS.md", "NEWS.txt", "CHANGELOG.md", "CHANGELOG", "CHANGES.md"}

// MaxSize bounds such a file.
const MaxSize = 16 << 20

var (
	// headingForm has the marks, the words before the version, the version and the rest.
	headingForm = lazy.Regexp(`^(#+ *|=+ *|\* Noteworthy |)((?:\pL[\pL\d.+-]* ){0,5}?)` +
		`(\[?v?)(\d+(?:\.\d+)*(?:[-~][a-z]+\d*)*)` +
		`(\]?(?:$|[:,(].*|\s+(?:$|[-–—/(\[=#\d]|[A-Z][a-z]+ \d).*))$`)
	versionWord = lazy.Regexp(`(?i)^$|(version|release) $`)
	unreleased  = lazy.Regexp(`(?i)^(#+ *)?\[?(unreleased|next)\b\W*$`)
	underline   = lazy.Regexp(`^(={2,}|-{2,}|~{2,})$`)
	bullet      = lazy.Regexp(`^\s*[-*+•]\s+`)
	linkTarget  = lazy.Regexp(`^\[[^\]]+\]: `)
	dates       = []struct {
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
)

// heading opens an entry.
type heading struct {
	line                   int
	before, version, after string
}

type file struct {
	// lines keep their endings, and text has them without.
	lines, text []string
	headings    []heading
}

func parse(data []byte) file {
	f := file{lines: slices.Collect(strings.Lines(strings.TrimPrefix(string(data), "\ufeff")))}
	for i, line := range f.lines {
		f.text = append(f.text, strings.TrimRight(line, " \t\r\n"))
		m := headingForm().FindStringSubmatch(f.text[i])
		// A sentence may end in a number too, but it does not stand apart from the text above.
		apart := i == 0 || f.text[i-1] == "" || bullet().MatchString(f.text[i-1]) ||
			underline().MatchString(f.text[i-1])
		if m != nil &&
			(m[1] != "" || versionWord().MatchString(m[2]) || apart && (strings.Contains(m[4], ".") || m[3] != "")) {
			f.headings = append(f.headings, heading{i, m[1] + m[2] + m[3], m[4], m[5]})
		}
	}
	return f
}

// body is what follows the heading on a line, up to the next version's.
func (f file) body(line int) []string {
	end := len(f.text)
	if i := slices.IndexFunc(f.headings, func(h heading) bool { return h.line > line }); i >= 0 {
		end = f.headings[i].line
	}
	body := f.text[line+1 : end]
	if len(body) > 0 && underline().MatchString(body[0]) {
		return body[1:]
	}
	return body
}

// Entry returns the text of a version's entry, and reports whether there is one.
func Entry(data []byte, version string) (string, bool) {
	f := parse(data)
	for _, h := range f.headings {
		if h.version == version {
			return strings.Trim(strings.Join(slices.DeleteFunc(f.body(h.line), linkTarget().MatchString), "\n"),
				"\n"), true
		}
	}
	return "", false
}

// Add returns the file with an entry for a version, unless it has one. What
// stands under "Unreleased" becomes that entry; otherwise the items do.
func Add(name string, data []byte, version string, date time.Time, items []string) []byte {
	if _, there := Entry(data, version); there {
		return data
	}
	f := parse(data)
	title, body, at := []string{version}, []string{"", "* "}, 0
	if strings.HasSuffix(name, ".md") {
		title, body, at = []string{"## " + version}, []string{"", "- "}, len(f.lines)
	}
	if len(f.headings) > 0 {
		model := f.headings[0]
		title, at = f.title(model, version, date), model.line
		body = f.opening(model, body[1])
	}
	entry := slices.Concat(title, body[:len(body)-1])
	for _, item := range items {
		entry = append(entry, body[len(body)-1]+item)
	}
	if open := slices.IndexFunc(f.text[:at], unreleased().MatchString); open >= 0 && !f.isEmpty(open) {
		if at = open + 1; underline().MatchString(f.text[at]) {
			at++
		}
		entry = append([]string{""}, title...)
	} else if at < len(f.lines) {
		entry = append(entry, "")
	} else if at > 0 && f.text[at-1] != "" {
		entry = append([]string{""}, entry...)
	}
	end := "\n"
	if len(f.lines) > 0 && strings.HasSuffix(f.lines[0], "\r\n") {
		end = "\r\n"
	}
	rest := strings.Join(f.lines[at:], "")
	start := string(data[:len(data)-len(rest)])
	if at > 0 && !strings.HasSuffix(start, "\n") {
		start += end
	}
	return []byte(start + strings.Join(entry, end) + end + rest)
}

// title copies a heading's form. Of what follows the version it keeps a date and
// closing marks; a code name or a link belongs to the old version.
func (f file) title(model heading, version string, date time.Time) []string {
	after := regexp.MustCompile(`^(\]?)(\(\S*://\S*\))?`).ReplaceAllString(model.after, "$1")
	kept := regexp.MustCompile(`^\]?(:$|\s*[=#]+$)?`).FindString(after)
	for _, d := range dates {
		if at := d.form().FindStringIndex(after); at != nil {
			kept = after[:at[0]] + date.Format(d.layout) +
				regexp.MustCompile(`^[)\]]?(:|\s*[=#]+$)?`).FindString(after[at[1]:])
			break
		}
	}
	title := []string{model.before + version + kept}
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
func (f file) opening(model heading, fallback string) []string {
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

func (f file) isEmpty(heading int) bool { return strings.Join(f.body(heading), "") == "" }
