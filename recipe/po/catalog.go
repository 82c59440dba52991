package po

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/lazy"
)

// Catalog holds the translations of one .po file, in UTF-8.
type Catalog struct {
	// warnings are faults that did not stop the file from being read.
	warnings []fault
	// messages are sorted by id, so the header comes first.
	messages []message
}

// message has its plural forms joined by NULs, as a .mo file does.
type message struct{ id, text string }

// The rules that reading a .po file applies.
const (
	RuleSyntax  recipe.Rule = "po-syntax"
	RuleContent recipe.Rule = "po-content"
)

// IsTranslation reports whether Sugar's builder compiles the file of that name in po/.
func IsTranslation(name string) bool {
	return strings.HasSuffix(name, ".po") && name != "pseudo.po" && name[0] != '.'
}

// Parse reads a .po file. If that is broken, the catalog is nil and the one diagnostic says why.
func Parse(name string, data []byte) (*Catalog, recipe.Diagnostics) {
	c, broken := read(data)
	if broken != nil {
		return nil, recipe.Diagnostics{{Path: name, Line: broken.line, Severity: recipe.Error, Rule: RuleSyntax, Message: broken.message}}
	}
	var findings recipe.Diagnostics
	for _, w := range c.warnings {
		findings = append(findings, recipe.Diagnostic{Path: name, Line: w.line, Severity: recipe.Warning, Rule: RuleContent, Message: w.message})
	}
	return c, findings
}

func read(data []byte) (*Catalog, *fault) {
	if len(data) > MaxSize {
		return nil, &fault{1, fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)}
	}
	c := &Catalog{}
	if rest, marked := bytes.CutPrefix(data, []byte("\ufeff")); marked {
		data = rest
		c.warn(1, "the file starts with a byte-order mark, which msgfmt refuses")
	}
	// Decoding comes first: in Shift JIS and Big5, half a character can look like a backslash.
	text, problem := c.decode(data)
	if problem != nil {
		return nil, problem
	}
	entries, problem := parse(text)
	if problem != nil {
		return nil, problem
	}
	header := entry{translations: []string{""}}
	for _, e := range entries {
		switch {
		case e.obsolete:
		case !utf8.ValidString(e.id) || !utf8.ValidString(e.plural) || slices.ContainsFunc(e.translations, notUTF8):
			return nil, &fault{e.line, "this entry is not valid in the charset that the header declares"}
		case e.id == "":
			header = e
		case !e.fuzzy && e.translations[0] != "":
			c.add(e)
		}
	}
	c.messages = append(c.messages, message{"", c.header(header)})
	slices.SortFunc(c.messages, func(a, b message) int { return strings.Compare(a.id, b.id) })
	return c, nil
}

func notUTF8(s string) bool { return !utf8.ValidString(s) }

func (c *Catalog) warn(line int, text string) {
	c.warnings = append(c.warnings, fault{max(line, 1), text})
}

func (c *Catalog) add(e entry) {
	source := e.id[strings.IndexByte(e.id, '\x04')+1:]
	if slices.ContainsFunc(e.translations, func(t string) bool {
		return strings.HasPrefix(t, "\n") != strings.HasPrefix(source, "\n") || strings.HasSuffix(t, "\n") != strings.HasSuffix(source, "\n")
	}) {
		c.warn(e.line, `msgid and msgstr do not both begin or both end with \n`)
	}
	if e.isPlural {
		e.id += "\x00" + e.plural
	}
	c.messages = append(c.messages, message{e.id, strings.Join(e.translations, "\x00")})
}

var declaredCharset = lazy.Regexp(`(?m)^[^#\n]*Content-Type:[^\n]*charset=([\w.:-]+)`)

func (c *Catalog) decode(data []byte) ([]byte, *fault) {
	charset, line := "", 1
	if at := bytes.Index(data, []byte("charset=")); at >= 0 {
		// The pattern is slow, so it sees only the lines that can hold the header.
		if match := declaredCharset().FindSubmatchIndex(data[bytes.LastIndexByte(data[:at], '\n')+1 : min(len(data), at+4096)]); match != nil {
			start := bytes.LastIndexByte(data[:at], '\n') + 1
			charset = strings.ToLower(string(data[start+match[2] : start+match[3]]))
			line += bytes.Count(data[:start+match[2]], []byte("\n"))
		}
	}
	var codec encoding.Encoding
	switch charset {
	case "utf-8", "utf8":
		return data, nil
	case "", "charset", "ascii", "us-ascii":
		if utf8.Valid(data) {
			return data, nil
		}
		c.warn(line, "the file declares no charset and is not UTF-8, so it was read as Windows-1252")
		codec = charmap.Windows1252
	default:
		// IANA's table first: the web's takes Latin-1 for Windows-1252.
		if codec, _ = ianaindex.IANA.Encoding(charset); codec == nil {
			codec, _ = htmlindex.Get(charset)
		}
	}
	if codec == nil {
		return nil, &fault{line, fmt.Sprintf("unknown charset %q", charset)}
	}
	text, err := codec.NewDecoder().Bytes(data)
	if err != nil {
		return nil, &fault{line, fmt.Sprintf("the file is not valid %s", charset)}
	}
	return text, nil
}

// header declares UTF-8, and drops what would make Python's gettext raise an
// exception in the running activity. Like msgfmt, it keeps a fuzzy header and
// drops the template's date.
func (c *Catalog) header(e entry) string {
	var kept strings.Builder
	for line := range strings.SplitSeq(e.translations[0], "\n") {
		key, value, _ := strings.Cut(line, ":")
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "", "content-type", "pot-creation-date":
			continue
		case "plural-forms":
			if !validPluralForms(value) {
				if !strings.Contains(value, "EXPRESSION") {
					c.warn(e.line, fmt.Sprintf("Plural-Forms %q is not a rule that gettext can read, and is left out", strings.TrimSpace(value)))
				}
				continue
			}
		}
		kept.WriteString(line + "\n")
	}
	return kept.String() + "Content-Type: text/plain; charset=UTF-8\n"
}

// Translate returns the translation of a message, or the message itself.
func (c *Catalog) Translate(id string) string {
	i, found := slices.BinarySearchFunc(c.messages, id, func(m message, id string) int { return cmp.Compare(m.id, id) })
	if !found || id == "" {
		return id
	}
	return c.messages[i].text
}

// MO returns the catalog in GNU's little-endian .mo format. The hash table is
// optional, and left out: readers search the sorted ids instead.
func (c *Catalog) MO() []byte {
	const headerSize, magic = 28, 0x950412de
	count := len(c.messages)
	start := headerSize + 16*count
	var table, texts []byte
	for _, word := range []int64{magic, 0, int64(count), headerSize, int64(headerSize + 8*count), 0, int64(start)} {
		table = binary.LittleEndian.AppendUint32(table, uint32(word))
	}
	put := func(s string) {
		table = binary.LittleEndian.AppendUint32(table, uint32(len(s)))
		table = binary.LittleEndian.AppendUint32(table, uint32(start+len(texts)))
		texts = append(append(texts, s...), 0)
	}
	for _, m := range c.messages {
		put(m.id)
	}
	for _, m := range c.messages {
		put(m.text)
	}
	return append(table, texts...)
}
