package po

import (
	"strings"

	"git-sweets/recipe/internal/lazy"
)

var pluralToken = lazy.Regexp(`^\s*(\d+|n\b|[<>=!]=|[()?:!<>]|&&|\|\||[-+*/%])`)

// validPluralForms reports whether Python's gettext can read the value of a
// Plural-Forms header: "nplurals=N; plural=EXPRESSION;" with a C expression in n.
func validPluralForms(value string) bool {
	parts := strings.Split(value, ";")
	if len(parts) < 2 {
		return false
	}
	_, expression, found := strings.Cut(parts[1], "plural=")
	if !found || len(expression) > 1000 {
		return false
	}
	// open has a "(" for each bracket not yet closed and a "?" for each ":" still to come.
	open, wantOperand := "", true
	for expression = strings.TrimSpace(expression); expression != ""; {
		match := pluralToken().FindStringSubmatch(expression)
		if match == nil {
			return false
		}
		expression = expression[len(match[0]):]
		t := match[1]
		operand := t == "n" || t[0] >= '0' && t[0] <= '9'
		if wantOperand != (operand || t == "(" || t == "!") {
			return false
		}
		closed := true
		switch t {
		case "(", "?":
			open += t
		case ")":
			open, closed = strings.CutSuffix(open, "(")
		case ":":
			open, closed = strings.CutSuffix(open, "?")
		}
		if !closed {
			return false
		}
		wantOperand = !operand && t != ")"
	}
	return open == "" && !wantOperand
}
