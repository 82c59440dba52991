package recipe

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe/internal/document"
)

// scan reports false if reading on would be pointless.
func (r *reader) scan(data []byte) bool {
	if !r.checkSize(data) {
		return false
	}
	r.doc = document.Parse(data)
	r.checkEncoding(data)
	return r.checkSyntax()
}

func (r *reader) checkSize(data []byte) bool {
	if len(data) > MaxSize {
		r.report(Error, RuleSize, 1,
			fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)).Blocking = true
	}
	return len(data) <= MaxSize
}

const (
	guessedEncoding = "the file is not UTF-8, and was read as Windows-1252"
	unknownEncoding = "the file is not UTF-8, and does not look like Windows-1252 either"
)

func (r *reader) checkEncodingOfXML(data []byte) {
	// The parser reports an unknown encoding.
	switch text, encoding, _ := document.DecodeXML(data); {
	case encoding.Guessed && anotherScript(data):
		r.unusable(RuleEncoding, 1, unknownEncoding)
	case encoding.Guessed:
		r.warn(RuleEncoding, 1, guessedEncoding)
	case !strings.HasPrefix(encoding.Name, "UTF") && utf8.Valid(data) && text != string(data):
		r.warn(RuleEncoding, 1, fmt.Sprintf("the file is read as the %s that it declares, but looks like UTF-8",
			encoding.Name))
	}
}

func (r *reader) checkEncoding(data []byte) {
	encoding, line := r.doc.Encoding, 1
	for at := 0; encoding.Guessed && at < len(data); {
		c, size := utf8.DecodeRune(data[at:])
		if c == utf8.RuneError && size == 1 {
			line += strings.Count(string(data[:at]), "\n")
			break
		}
		at += size
	}
	switch {
	case encoding.Guessed && anotherScript(data):
		r.report(Error, RuleEncoding, line, unknownEncoding).Blocking = true
	case r.recipe.Activity && encoding.Name != "":
		r.report(Error, RuleEncoding, line,
			fmt.Sprintf("the file is saved as %s, and Sugar reads only plain UTF-8", encoding.Name)).recode = true
	case r.recipe.Activity && r.doc.BareCR:
		r.report(Error, RuleEncoding, line,
			"lines end in a bare carriage return, which Sugar cannot read").recode = true
	case encoding.Guessed:
		r.warn(RuleEncoding, line, guessedEncoding).recode = true
	}
}

// anotherScript finds four bytes in a row that are neither ASCII nor UTF-8 letters.
// Western text has no such words; Cyrillic and East Asian code pages have little else.
func anotherScript(data []byte) bool {
	isBrokenWord := func(word []byte) bool { return utf8.RuneCount(word) >= 4 && !utf8.Valid(word) }
	return slices.ContainsFunc(bytes.FieldsFunc(data, func(c rune) bool { return c < utf8.RuneSelf }), isBrokenWord)
}

func (r *reader) checkSyntax() bool {
	conflicted := slices.ContainsFunc(r.doc.Problems, func(p document.Problem) bool {
		return p.Kind == document.Conflict
	})
	for _, p := range r.doc.Problems {
		switch p.Kind {
		case document.TooLarge:
			r.report(Error, RuleSize, p.Line, p.Message).Blocking = true
			return false
		case document.Conflict:
			r.report(Error, RuleConflictMarker, p.Line, p.Message)
		case document.Duplicate:
			// No fix is offered in a file with a merge conflict: its author must choose a side.
			if d := r.report(Error, RuleDuplicate, p.Line, p.Message); p.Repeat.Exists() && !conflicted {
				d.mendedBy(document.Edit{First: p.Repeat.Line, Last: p.Repeat.LastLine})
			}
		case document.Syntax:
			d := r.report(Error, RuleSyntax, p.Line, p.Message)
			if strings.TrimFunc(r.doc.Line(p.Line), func(c rune) bool { return c <= ' ' || c == 0x7f }) == "" {
				d.mendedBy(document.Edit{First: p.Line, Last: p.Line})
			}
		}
	}
	return true
}
