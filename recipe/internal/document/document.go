// Package document reads and edits INI files the way Python's configparser
// reads them, which is the way Sugar does.
//
// ini.v1 holds the sections and keys. Its own reader cuts values at ";", fails
// on a blank line inside one, hides duplicates and knows no line numbers, so
// the scanner here feeds it.
package document

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/ini.v1"
)

// Default is the section whose options the others inherit.
const Default = "DEFAULT"

// MaxEntries bounds the number of sections and options together.
const MaxEntries = 5000

// Document is a scanned file.
type Document struct {
	Encoding Encoding
	// BareCR is set when lines end in a carriage return alone, which Python
	// does not take for the end of a line.
	BareCR   bool
	Sections []Section
	Problems []Problem

	raw []byte
	// lines keep their endings.
	lines  []string
	values *ini.File
	places map[*ini.Key]Entry
}

// Section is a section's first header.
type Section struct {
	Name string
	Line int
}

// Entry is one option.
type Entry struct {
	// Key is in lower case. Value is not interpolated.
	Section, Key, Value string
	// Line and LastLine count from 1. They are zero in an absent entry.
	Line, LastLine int
}

// Exists reports whether the option is in the file.
func (e Entry) Exists() bool { return e.Line > 0 }

// Problem is something that makes configparser refuse the file.
type Problem struct {
	Kind    ProblemKind
	Line    int
	Message string
	// Repeat is, for a duplicate option with the same value, that later entry.
	Repeat Entry
}

// ProblemKind says what is wrong.
type ProblemKind int

// The kinds of problem.
const (
	Syntax ProblemKind = iota
	Duplicate
	Conflict
	TooLarge
)

// Parse scans a file. It reads on after a problem, so that all are reported.
func Parse(data []byte) *Document {
	d := &Document{
		raw: data, places: map[*ini.Key]Entry{},
		// No name holds a newline, so no section is taken for the child of another.
		values: ini.Empty(ini.LoadOptions{ChildSectionDelimiter: "\n"}),
	}
	var text string
	text, d.Encoding = Decode(data)
	d.BareCR = strings.Contains(text, "\r") && !strings.Contains(strings.TrimRight(text, "\n"), "\n")
	d.lines = strings.SplitAfter(text, d.lineEnd())
	s := scanner{doc: d}
	for i, line := range d.lines {
		if s.count+len(d.Problems) > MaxEntries {
			d.Problems = []Problem{{Kind: TooLarge, Line: i, Message: fmt.Sprintf("the file has more than %d sections, options and mistakes", MaxEntries)}}
			break
		}
		s.scan(i+1, line)
	}
	s.finishEntry()
	return d
}

func (d *Document) lineEnd() string {
	if d.BareCR {
		return "\r"
	}
	return "\n"
}

// Get returns an option of exactly that section.
func (d *Document) Get(section, key string) Entry {
	s, err := d.values.GetSection(section)
	if err != nil || section == "" {
		return Entry{}
	}
	k, err := s.GetKey(key)
	if err != nil {
		return Entry{}
	}
	return d.entry(k)
}

// Entries returns the options of a section in file order.
func (d *Document) Entries(section string) []Entry {
	s, err := d.values.GetSection(section)
	if err != nil {
		return nil
	}
	var entries []Entry
	for _, k := range s.Keys() {
		entries = append(entries, d.entry(k))
	}
	return entries
}

func (d *Document) entry(k *ini.Key) Entry {
	e := d.places[k]
	e.Key, e.Value = k.Name(), k.Value()
	return e
}

type scanner struct {
	doc     *Document
	section string
	// entry is the option that further lines may continue, and parts its lines so far.
	entry  Entry
	parts  []string
	indent int
	count  int
	// strayReported keeps a file without any header to one message.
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
		s.entry = Entry{Section: s.section, Key: strings.ToLower(trim(text[:delimiter])), Line: number, LastLine: number}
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
		p := Problem{Kind: Duplicate, Line: e.Line, Message: fmt.Sprintf("duplicate option %q in [%s], also on line %d", e.Key, e.Section, earlier.Line)}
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
