package po

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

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
			l.tokens = append(l.tokens, token{
				line: number, keyword: keyword, fuzzy: l.fuzzy, obsolete: obsolete, commented: l.commented,
			})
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
