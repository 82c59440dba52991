// Package news reads and adds entries of a NEWS or CHANGELOG.md file. A new
// entry is modelled on the topmost one.
package news

import (
	"cmp"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// usualNames are in order of precedence.
var usualNames = []string{"NEWS", "NEWS.md", "NEWS.txt", "CHANGELOG.md", "CHANGELOG", "CHANGES.md"}

// otherName leaves out a plain ChangeLog, which in GNU's style is a list of commits.
var otherName = lazy.Regexp(`^(?i:(news|changes|history)(\.(md|rst|txt))?|changelog\.(md|rst|txt))$`)

// Names lists the files of a project that may hold its notes.
func Names(project fs.FS) []string {
	names := slices.Clone(usualNames)
	entries, _ := fs.ReadDir(project, ".") // Whoever reads the recipe reports that error.
	for _, e := range entries {
		if otherName().MatchString(e.Name()) && !e.IsDir() && !slices.Contains(names, e.Name()) {
			names = append(names, e.Name())
		}
	}
	return names
}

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
	underline   = lazy.Regexp(`^(={2,}|-{2,}|~{2,})$`)
	bullet      = lazy.Regexp(`^\s*[-*+•]\s+`)
	linkTarget  = lazy.Regexp(`^\[([^\]]+)\]:\s+<?([^\s<>]+)`)
	comment     = lazy.Regexp(`(?s)<!--.*?-->`)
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
	code := f.fenced()
	for i, line := range f.text {
		m := headingForm().FindStringSubmatch(line)
		// A sentence may end in a number too, but it does not stand apart from the text above.
		apart := i == 0 || f.text[i-1] == "" || bullet().MatchString(f.text[i-1]) ||
			underline().MatchString(f.text[i-1])
		if m != nil && !code[i] &&
			(m[1] != "" || versionWord().MatchString(m[2]) || apart && (strings.Contains(m[4], ".") || m[3] != "")) {
			f.headings = append(f.headings, heading{i, m[1] + m[2] + m[3], m[4], m[5]})
		}
	}
	return f
}

// fenced says of each line whether it is in a block of code.
func (f File) fenced() []bool {
	code, start := make([]bool, len(f.text)), -1
	for i, line := range f.text {
		switch rest, fence := strings.CutPrefix(strings.TrimSpace(line), "```"); {
		case fence && start < 0 && !strings.Contains(strings.TrimLeft(rest, "`"), "`"):
			start = i
		case fence && start >= 0:
			for ; start < i; start++ {
				code[start] = true
			}
			start = -1
		}
	}
	return code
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
	body := slices.Clone(f.body(line)[max(0, f.status(line)+1-f.bodyStart(line)):])
	text := strings.Join(slices.DeleteFunc(body, linkTarget().MatchString), "\n")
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
