// Package po reads gettext's .po files and compiles them to .mo.
//
// It refuses what stops msgfmt from writing a file, and gives the line. Like
// msgfmt, it leaves out fuzzy, obsolete and untranslated entries. Unlike it,
// it always produces UTF-8 with a header that Python's gettext can load.
package po

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// MaxSize bounds a .po file. The largest real ones have a few megabytes.
const MaxSize = 64 << 20

// fault is something wrong at a line of a .po file.
type fault struct {
	line    int
	message string
}

// entry is one message. id holds the context first, as a .mo file does.
type entry struct {
	line            int
	id, plural      string
	translations    []string
	isPlural        bool
	fuzzy, obsolete bool
}

// token is a keyword with the strings that follow it.
type token struct {
	line            int
	keyword         string
	text            []byte
	strings         int
	fuzzy, obsolete bool
	// commented is set when a comment stands right before the keyword.
	commented bool
}

type lexer struct {
	tokens           []token
	fuzzy, commented bool
}

func lex(text []byte) ([]token, *fault) {
	l := lexer{tokens: make([]token, 0, bytes.Count(text, []byte("\nmsg"))+1)}
	for number := 1; len(text) > 0; number++ {
		var line []byte
		line, text, _ = bytes.Cut(text, []byte("\n"))
		first := number
		// A backslash at the end of a line joins the next one to it, as in C.
		for bytes.HasSuffix(line, []byte(`\`)) && len(text) > 0 {
			var next []byte
			next, text, _ = bytes.Cut(text, []byte("\n"))
			if number == first {
				line = bytes.Clone(line)
			}
			line = append(line[:len(line)-1], next...)
			number++
		}
		if message := l.scanLine(first, line); message != "" {
			return nil, &fault{first, message}
		}
	}
	return l.tokens, nil
}

// scanLine returns what is wrong with the line, or "".
func (l *lexer) scanLine(number int, line []byte) string {
	obsolete := false
	for {
		line = bytes.TrimLeft(line, " \t\r\f\v")
		switch {
		case len(line) == 0:
			return ""
		case bytes.HasPrefix(line, []byte("#~")) && !bytes.HasPrefix(line, []byte("#~|")):
			obsolete, line = true, line[2:]
		case line[0] == '#':
			if flags, ok := bytes.CutPrefix(line, []byte("#,")); ok {
				for flag := range bytes.FieldsFuncSeq(flags, func(r rune) bool { return r == ',' || r <= ' ' }) {
					l.fuzzy = l.fuzzy || string(flag) == "fuzzy"
				}
			}
			l.commented = true
			return ""
		case line[0] == '"':
			if len(l.tokens) == 0 || l.commented || l.tokens[len(l.tokens)-1].obsolete != obsolete {
				return "this string belongs to no msgid or msgstr"
			}
			last := &l.tokens[len(l.tokens)-1]
			var message string
			if last.text, line, message = appendString(last.text, line[1:]); message != "" {
				return message
			}
			last.strings++
		default:
			end := bytes.IndexByte(line, '"')
			if end < 0 {
				end = len(line)
			}
			keyword := keywordOf(line[:end])
			if keyword == "" {
				return fmt.Sprintf("%.40q is not a keyword, a string or a comment", bytes.TrimSpace(line))
			}
			l.tokens = append(l.tokens, token{line: number, keyword: keyword, fuzzy: l.fuzzy, obsolete: obsolete, commented: l.commented})
			l.fuzzy, l.commented, line = false, false, line[end:]
		}
	}
}

// keywordOf returns the keyword that text is, without spaces, or "".
func keywordOf(text []byte) string {
	text = bytes.TrimSpace(text)
	for _, keyword := range []string{"msgid", "msgstr", "msgctxt", "msgid_plural", "domain"} {
		if string(text) == keyword {
			return keyword
		}
	}
	if keyword := strings.Join(strings.Fields(string(text)), ""); strings.HasPrefix(keyword, "msgstr[") {
		return keyword
	}
	return ""
}

// appendString decodes a C string up to its closing quote.
func appendString(text, line []byte) (decoded, rest []byte, problem string) {
	for {
		i := bytes.IndexAny(line, `"\`)
		if i < 0 || line[i] == '\\' && i+1 == len(line) {
			return nil, nil, "the string has no closing quote"
		}
		// Most strings have no escapes and one line, and need no copy.
		if text == nil && line[i] == '"' {
			return line[:i:i], line[i+1:], ""
		}
		text = append(text, line[:i]...)
		if line[i] == '"' {
			return text, line[i+1:], ""
		}
		line = line[i+1:]
		if simple := strings.IndexByte(`ntbrfva\"`, line[0]); simple >= 0 {
			text, line = append(text, "\n\t\b\r\f\v\a\\\""[simple]), line[1:]
			continue
		}
		base, digits, start, limit := 8, "01234567", 0, 3
		if line[0] == 'x' {
			base, digits, start, limit = 16, "0123456789abcdefABCDEF", 1, 3
		}
		end := start
		for end < min(limit, len(line)) && strings.IndexByte(digits, line[end]) >= 0 {
			end++
		}
		value, err := strconv.ParseUint(string(line[start:end]), base, 16)
		if err != nil {
			return nil, nil, fmt.Sprintf(`\%.1s is not an escape sequence; write a backslash as \\`, line)
		}
		text, line = append(text, byte(value)), line[end:]
	}
}

// parser groups tokens into entries.
type parser struct {
	tokens  []token
	problem *fault
	first   token
}

// take consumes the next token if it has that keyword.
func (p *parser) take(keyword string) (string, bool) {
	if len(p.tokens) == 0 || p.tokens[0].keyword != keyword || p.problem != nil {
		return "", false
	}
	t := p.tokens[0]
	p.tokens = p.tokens[1:]
	switch {
	case t.strings == 0:
		p.problem = &fault{t.line, keyword + " has no string"}
	case t.obsolete != p.first.obsolete:
		p.problem = &fault{t.line, "only part of this entry is marked obsolete with #~"}
	case t.commented && t.line != p.first.line:
		p.problem = &fault{t.line, "a comment stands inside this entry"}
	}
	// msgfmt works with C strings.
	text, _, _ := bytes.Cut(t.text, []byte{0})
	return string(text), true
}

func (p *parser) expected(what string) *fault {
	if p.problem != nil {
		return p.problem
	}
	if len(p.tokens) == 0 {
		return &fault{p.first.line, "this entry ends without its " + what}
	}
	return &fault{p.tokens[0].line, fmt.Sprintf("%s stands where %s is expected", p.tokens[0].keyword, what)}
}

func (p *parser) entry() (entry, *fault) {
	p.first = p.tokens[0]
	e := entry{line: p.first.line, fuzzy: p.first.fuzzy, obsolete: p.first.obsolete}
	if context, ok := p.take("msgctxt"); ok {
		e.id = context + "\x04"
	}
	id, ok := p.take("msgid")
	if !ok {
		return e, p.expected("msgid")
	}
	e.id += id
	e.plural, e.isPlural = p.take("msgid_plural")
	for {
		keyword := "msgstr"
		if e.isPlural {
			keyword = fmt.Sprintf("msgstr[%d]", len(e.translations))
		}
		text, ok := p.take(keyword)
		if !ok && len(e.translations) == 0 {
			return e, p.expected(keyword)
		}
		if ok {
			e.translations = append(e.translations, text)
		}
		if !ok || !e.isPlural {
			return e, p.problem
		}
	}
}

func parse(text []byte) ([]entry, *fault) {
	tokens, problem := lex(text)
	if problem != nil {
		return nil, problem
	}
	p := parser{tokens: tokens}
	entries := make([]entry, 0, len(tokens)/2)
	lines := make(map[string]int, len(tokens)/2)
	for len(p.tokens) > 0 {
		if p.tokens[0].keyword == "domain" {
			p.tokens = p.tokens[1:]
			continue
		}
		e, problem := p.entry()
		if problem != nil {
			return nil, problem
		}
		if earlier, seen := lines[e.id]; seen {
			return nil, &fault{e.line, fmt.Sprintf("the message %.40q is defined again, after line %d", e.id, earlier)}
		}
		lines[e.id] = e.line
		entries = append(entries, e)
	}
	return entries, nil
}
