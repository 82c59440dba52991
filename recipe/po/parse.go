// Package po reads gettext's .po files and compiles them to .mo.
//
// It refuses what stops msgfmt from writing a file, and gives the line. Like
// msgfmt, it leaves out fuzzy, obsolete and untranslated entries. Unlike it,
// it always produces UTF-8 with a header that Python's gettext can load.
package po

import (
	"bytes"
	"fmt"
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
	// msgfmt ends a string at its first NUL.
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
