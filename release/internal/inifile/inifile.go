// Package inifile writes INI-shaped files with ini.v1, for readers that know none of its quoting.
package inifile

import (
	"net/url"
	"strings"

	"gopkg.in/ini.v1"

	"git-sweets/release/internal/lazy"
)

// Style is what stands between a key and its value.
type Style string

// The styles. Aligned is for a file that people edit. The others give the same bytes on every system.
const (
	Aligned Style = ""
	Spaced  Style = " = "
	Tight   Style = "="
)

// Section is a header and its options.
type Section struct {
	Name    string
	Options []Option
}

// Option is one line. Its value is written as it is, and so must hold no line break.
type Option struct{ Key, Value string }

// Add appends an option, unless its value is empty.
func (s *Section) Add(key, value string) {
	if value != "" {
		s.Options = append(s.Options, Option{key, value})
	}
}

var delimiter = lazy.Regexp(` *= *`)

// Write returns the file. Names and keys must be plain: no "=", ":", "%", "+" or quotes.
func Write(style Style, sections ...Section) ([]byte, error) {
	file := ini.Empty()
	for _, s := range sections {
		for _, o := range s.Options {
			// ini.v1 would wrap a value that has quotes, a backtick or outer spaces, so it gets each one escaped.
			if _, err := file.Section(s.Name).NewKey(o.Key, url.QueryEscape(o.Value)); err != nil {
				return nil, err
			}
		}
	}
	var out strings.Builder
	if _, err := file.WriteTo(&out); err != nil {
		return nil, err
	}
	text := out.String()
	// Only package variables set ini.v1's spacing and line ends, and those belong to the whole program.
	if style != Aligned {
		text = delimiter().ReplaceAllLiteralString(strings.ReplaceAll(text, "\r", ""), string(style))
	}
	text, err := url.QueryUnescape(text)
	return []byte(text), err
}
