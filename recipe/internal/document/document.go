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
			d.Problems = []Problem{{
				Kind: TooLarge, Line: i,
				Message: fmt.Sprintf("the file has more than %d sections, options and mistakes", MaxEntries),
			}}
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
