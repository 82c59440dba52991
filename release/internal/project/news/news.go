// Package news reads and adds entries of a NEWS or CHANGELOG.md file. A new
// entry is modelled on the topmost one.
package news

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// Files are the names that such a file goes by.
var Files = []string{"NEWS", "NEWS.md", "NEWS.txt", "CHANGELOG.md", "CHANGELOG", "CHANGES.md"}

// MaxSize bounds such a file.
const MaxSize = 16 << 20

const (
	versionForm = `\d+(?:\.\d+)*(?:\.?(?:a|b|c|rc|dev|post|alpha|beta)\d+)*` +
		`(?:[-~][a-zA-Z][0-9A-Za-z]*(?:[.-][0-9A-Za-z]+)*|-\d{1,3})?(?:\+[0-9A-Za-z.-]+)?`
	// noDate stands where a version's date will.
	noDate = `(?i:unreleased|not (?:yet )?released(?: yet)?|in development|\bTB[AD]\b|ReleaseDate|` +
		`[\dyx?]{4}-[\dmx?]{2}-[dx?]{2})`
)

var (
	// headingForm has the marks, the words before the version, the version and the rest.
	headingForm = lazy.Regexp(`^(#+ *|=+ *|\* Noteworthy |)((?:\pL[\pL\d.+-]* ){0,5}?)(\[?v?)(` + versionForm + `)` +
		`(\]?(?:$|[:,(].*|\s+(?:$|[-–—/(\[=#\d]|[A-Z][a-z]+ \d|` + noDate + `).*))$`)
	versionWord = lazy.Regexp(`(?i)^$|(version|release) $`)
	// unreleased has the marks, and the bracket before the words. Those that may
	// also start an item or a sentence count only with no more than a link after them.
	unreleased = lazy.Regexp(`(?i)^(#+ *|=+ *|\*\*|__|\* Noteworthy |)(\[?)` +
		`(?:changes (?:in|for) (?:the )?)?(?:version |release |v)?` +
		`(?:(?:un-?released|not (?:yet )?released|upcoming|(?:next|development) (?:release|version)|in development|` +
		`\?\.\?|[\dx]+\.x(?:\.x)? \(unreleased\)|x\.y\.z)(?: (?:changes|release|version|yet))?(?:\s*[^\s\pL].*)?|` +
		`(?:next|master|main|head|development|dev|pending|in progress|tbd|wip)(?:\]\(\S*\))?\W*)$`)
	undated    = lazy.Regexp(noDate)
	underline  = lazy.Regexp(`^(={2,}|-{2,}|~{2,})$`)
	bullet     = lazy.Regexp(`^\s*[-*+•]\s+`)
	linkTarget = lazy.Regexp(`^\[([^\]]+)\]:\s+<?([^\s<>]+)`)
	comment    = lazy.Regexp(`(?s)<!--.*?-->`)
	// skeleton is a line of a section that is ready for notes, and has none yet.
	skeleton = lazy.Regexp(`(?i)^(#.*|[^\pL\d]*(none|nothing( yet| here)?|n/a|no changes( yet)?|todo)?[^\pL\d]*)$`)
)

// heading opens an entry.
type heading struct {
	line                   int
	before, version, after string
}

// File is a file of release notes, in any encoding that a recipe may have and with any line ends.
type File struct {
	source recipe.Text
	// text has the lines without their ends. starts has their offsets in the source, and then its length.
	text   []string
	starts []int
	// end is that of the first line.
	end      string
	headings []heading
}

// Parse reads a file.
func Parse(data []byte) File {
	f := File{source: recipe.DecodeText(data), starts: []int{0}}
	for rest := f.source.Content; rest != ""; {
		line, end := cutLine(rest)
		rest, f.end = rest[len(line)+len(end):], cmp.Or(f.end, end)
		f.text = append(f.text, strings.TrimRight(line, " \t"))
		f.starts = append(f.starts, len(f.source.Content)-len(rest))
	}
	f.end = cmp.Or(f.end, "\n")
	for i, line := range f.text {
		m := headingForm().FindStringSubmatch(line)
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

func cutLine(text string) (line, end string) {
	switch at := strings.IndexAny(text, "\r\n"); {
	case at < 0:
		return text, ""
	case strings.HasPrefix(text[at:], "\r\n"):
		return text[:at], "\r\n"
	default:
		return text[:at], text[at : at+1]
	}
}

// Garbles reports whether some notes from the file are likely misread, because its encoding is unknown.
func (f File) Garbles(notes string) bool {
	return f.source.Garbled && strings.ContainsFunc(notes, func(c rune) bool { return c > unicode.MaxASCII })
}

// bodyStart is the line after a heading and its underline.
func (f File) bodyStart(heading int) int {
	if heading+1 < len(f.text) && underline().MatchString(f.text[heading+1]) {
		return heading + 2
	}
	return heading + 1
}

// body is what follows the heading on a line, up to the next version's.
func (f File) body(line int) []string {
	end := len(f.text)
	if i := slices.IndexFunc(f.headings, func(h heading) bool { return h.line > line }); i >= 0 {
		end = f.headings[i].line
	}
	return f.text[f.bodyStart(line):end]
}

// notes is the body without link lines and comments.
func (f File) notes(line int) string {
	text := strings.Join(slices.DeleteFunc(slices.Clone(f.body(line)), linkTarget().MatchString), "\n")
	return strings.Trim(comment().ReplaceAllString(text, ""), "\n")
}

func (f File) find(version string) (heading, bool) {
	for _, h := range f.headings {
		if h.version == version {
			return h, true
		}
	}
	return heading{}, false
}

// Entry returns the text of a version's entry, or "".
func (f File) Entry(version string) string {
	if h, found := f.find(version); found {
		return f.notes(h.line)
	}
	return ""
}

// pending finds the heading of what is not released yet, which stands above all others.
// It may name a version, but not the last one: that is released, whatever its heading says.
func (f File) pending(last string) (heading, bool) {
	top := len(f.text)
	if len(f.headings) > 0 {
		top = f.headings[0].line
	}
	for i, line := range f.text[:top] {
		if m := unreleased().FindStringSubmatch(line); m != nil && !linkTarget().MatchString(line) {
			return heading{line: i, before: m[1] + m[2]}, true
		}
	}
	if top < len(f.text) && f.headings[0].version != last && undated().MatchString(f.headings[0].after) {
		return f.headings[0], true
	}
	return heading{}, false
}

// Unreleased returns the notes under such a heading, or "". last is the version that was released last.
func (f File) Unreleased(last string) string {
	h, found := f.pending(last)
	if !found {
		return ""
	}
	notes := f.notes(h.line)
	for line := range strings.SplitSeq(notes, "\n") {
		if !skeleton().MatchString(line) {
			return notes
		}
	}
	return ""
}
