// Package shell writes text for sh so that it stays text.
package shell

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

var plain = lazy.Regexp(`^[\w./:+,@%-]+$`)

// Quote makes one word of any text, for a command that is run here or that the user will paste.
func Quote(text string) string {
	if quoted, err := syntax.Quote(text, syntax.LangPOSIX); err == nil {
		return quoted
	}
	// The library refuses control characters and broken UTF-8, which a path may hold.
	return QuotePublished(text)
}

// QuotePublished is Quote for a command in a feed, a page or a manifest. Their bytes must not
// change, and syntax.Quote spells apostrophes, keywords and letters beyond ASCII in other ways.
func QuotePublished(text string) string {
	if plain().MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Expand turns each constant of a command into a reference to an environment
// variable, quoted to suit the place where it stands. A path then stays one
// word whatever it holds. Compiler flags are left to split into words,
// except as a value, as in CFLAGS=%(CFLAGS)s.
func Expand(command recipe.Template, variable func(recipe.Constant) string) string {
	// A NUL cannot be part of a command, so it can mark where the constants were.
	var constants []recipe.Constant
	text := recipe.Template(strings.ReplaceAll(string(command), "\x00", "")).Expand(func(c recipe.Constant) string {
		constants = append(constants, c)
		return "\x00"
	})
	var out strings.Builder
	// open holds the quotes and brackets not yet closed.
	open := []byte{' '}
	for i := 0; i < len(text); i++ {
		c, inside := text[i], open[len(open)-1]
		switch {
		case c == 0:
			flags := constants[0] == recipe.CFlags || constants[0] == recipe.CXXFlags
			out.WriteString(reference(variable(constants[0]), inside, flags && (i == 0 || text[i-1] != '=')))
			constants = constants[1:]
			continue
		case c == inside && c != ' ' && c != '(', c == ')' && inside == '(':
			open = open[:len(open)-1]
		case inside == '\'':
		case c == '\\' && i+1 < len(text) && text[i+1] != 0:
			out.WriteByte(c)
			i++
		case c == '"', c == '`', c == '\'' && inside != '"', c == '(' && (inside != '"' || text[i-1] == '$'):
			open = append(open, c)
		}
		out.WriteByte(text[i])
	}
	return out.String()
}

func reference(variable string, inside byte, split bool) string {
	ref := "${" + variable + "}"
	switch {
	case inside == '\'':
		return `'"` + ref + `"'`
	case inside == '"', split:
		return ref
	}
	return `"` + ref + `"`
}
