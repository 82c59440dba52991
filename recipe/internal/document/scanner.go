package document

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

type scanner struct {
	doc     *Document
	section string
	// entry is the option that further lines may continue, and parts its lines so far.
	entry  Entry
	parts  []string
	indent int
	count  int
	// strayReported makes a file with no section header get one error, and not one for each line.
	strayReported bool
}

// isSpace is Python's idea of white space.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r >= 0x1c && r <= 0x1f }

func trim(s string) string { return strings.TrimFunc(s, isSpace) }

func (s *scanner) scan(number int, line string) {
	text := trim(line)
	indent := utf8.RuneCountInString(line[:len(line)-len(strings.TrimLeftFunc(line, isSpace))])
	switch {
	case text == "":
		s.parts = append(s.parts, "")
		return
	case text[0] == '#' || text[0] == ';':
		return
	case s.entry.Exists() && indent > s.indent:
		s.parts, s.entry.LastLine = append(s.parts, text), number
		return
	}
	s.finishEntry()
	s.indent = indent
	delimiter := strings.IndexAny(text, "=:")
	switch end := strings.LastIndexByte(text, ']'); {
	case text[0] == '[' && end > 1:
		s.startSection(number, text[1:end])
	case isConflictMarker(text) && delimiter <= 0:
		s.problem(Conflict, number, "a merge conflict marker is left here")
	case s.section == "":
		if !s.strayReported {
			s.problem(Syntax, number, fmt.Sprintf("%s stands before any [section] header", excerpt(text)))
		}
		s.strayReported = true
	case delimiter <= 0:
		s.problem(Syntax, number, fmt.Sprintf("%s is neither \"key = value\" nor a [section] header", excerpt(text)))
	default:
		s.count++
		s.entry = Entry{
			Section: s.section, Key: strings.ToLower(trim(text[:delimiter])), Line: number, LastLine: number,
		}
		s.parts = []string{trim(text[delimiter+1:])}
	}
}

func isConflictMarker(text string) bool {
	return len(text) >= 7 && strings.ContainsRune("<=>|", rune(text[0])) && text[:7] == strings.Repeat(text[:1], 7)
}

func excerpt(text string) string { return fmt.Sprintf("%.60q", text) }

func (s *scanner) problem(kind ProblemKind, line int, message string) {
	s.doc.Problems = append(s.doc.Problems, Problem{Kind: kind, Line: line, Message: message})
}

func (s *scanner) startSection(line int, name string) {
	s.section = name
	s.count++
	for _, earlier := range s.doc.Sections {
		if earlier.Name == name {
			if name != Default {
				s.problem(Duplicate, line, fmt.Sprintf("duplicate section [%s], first on line %d", name, earlier.Line))
			}
			return
		}
	}
	s.doc.Sections = append(s.doc.Sections, Section{name, line})
}

// finishEntry stores the option being read. Of duplicates, the last wins.
func (s *scanner) finishEntry() {
	e := s.entry
	e.Value = strings.TrimRightFunc(strings.Join(s.parts, "\n"), isSpace)
	s.entry, s.parts = Entry{}, nil
	if !e.Exists() {
		return
	}
	if earlier := s.doc.Get(e.Section, e.Key); earlier.Exists() {
		p := Problem{
			Kind: Duplicate, Line: e.Line,
			Message: fmt.Sprintf("duplicate option %q in [%s], also on line %d", e.Key, e.Section, earlier.Line),
		}
		if earlier.Value == e.Value {
			p.Repeat = e
		}
		s.doc.Problems = append(s.doc.Problems, p)
	}
	// NewKey fails only for an empty name, which scan has refused.
	if key, err := s.doc.values.Section(e.Section).NewKey(e.Key, e.Value); err == nil {
		s.doc.places[key] = Entry{Section: e.Section, Line: e.Line, LastLine: e.LastLine}
	}
}
