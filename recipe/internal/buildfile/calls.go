package buildfile

import (
	"regexp"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// Each of these matches one token of its language. The first group is a comment.
var (
	mesonToken = lazy.Regexp(`(#.*)|(?s:'''.*?(?:'''|$))|'(?:[^'\\\n]|\\.)*'?|\w+|\S`)
	cmakeToken = lazy.Regexp(`((?s:#\[=*\[.*?(?:\]=*\]|$))|#.*)|(?s:\[=*\[.*?(?:\]=*\]|$))|` +
		`"(?:[^"\\]|\\[\s\S])*"?|[^\s()"#]+|\S`)
	m4Token = lazy.Regexp(`(#.*|dnl\b.*)|[\w.+~-]+|\S`)
)

// arguments returns the tokens between the parentheses of the first call of a function.
func arguments(text string, token *regexp.Regexp, function string) []Value {
	var inside []Value
	previous, depth := "", 0
	for start := 0; ; {
		at := token.FindStringSubmatchIndex(text[start:])
		if at == nil {
			return nil
		}
		t := Value{text[start+at[0] : start+at[1]], start + at[0], start + at[1]}
		if start = t.End; at[2] >= 0 {
			continue
		}
		switch {
		case depth == 0:
			if t.Text == "(" && strings.EqualFold(previous, function) {
				depth = 1
			}
			previous = t.Text
			continue
		case t.Text == "(":
			depth++
		case t.Text == ")":
			if depth--; depth == 0 {
				return inside
			}
		}
		inside = append(inside, t)
	}
}

// split cuts tokens at the commas that are in no brackets.
func split(tokens []Value) [][]Value {
	var all [][]Value
	start, depth := 0, 0
	for i, t := range tokens {
		switch t.Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		case ",":
			if depth == 0 {
				all, start = append(all, tokens[start:i]), i+1
			}
		}
	}
	return append(all, tokens[start:])
}

// scanMeson lists those keyword arguments of project() that are a string or a list of strings.
func scanMeson(text string) ([]field, error) {
	var fields []field
	for _, argument := range split(arguments(text, mesonToken(), "project")) {
		if len(argument) < 3 || argument[1].Text != ":" || len(argument) > 3 && argument[2].Text != "[" {
			continue
		}
		for _, t := range argument[2:] {
			if t.Text[0] == '\'' {
				fields = append(fields, field{argument[0].Text, unquoted(text, t.Start, t.End)})
			}
		}
	}
	return fields, nil
}

// scanCMake lists each word of project() under the word before it.
func scanCMake(text string) ([]field, error) {
	var fields []field
	words := arguments(text, cmakeToken(), "project")
	for i := 2; i < len(words); i++ {
		fields = append(fields, field{words[i-1].Text, unquoted(text, words[i].Start, words[i].End)})
	}
	return fields, nil
}

// scanAutoconf finds the second argument of AC_INIT.
func scanAutoconf(text string) ([]field, error) {
	all := split(arguments(text, m4Token(), "AC_INIT"))
	if len(all) < 2 || len(all[1]) == 0 {
		return nil, nil
	}
	return []field{{"version", unquoted(text, all[1][0].Start, all[1][len(all[1])-1].End)}}, nil
}
