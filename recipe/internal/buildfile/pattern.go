package buildfile

import (
	"regexp"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// versionForm is anything that could be a version.
const versionForm = `\d(?:[0-9A-Za-z.+~-]*[0-9A-Za-z])?`

var (
	wholeVersion = lazy.Regexp(`^` + versionForm + `$`)
	plainFile    = lazy.Regexp(`^\s*v?(` + versionForm + `)\s*$`)
	startsWord   = lazy.Regexp(`^\w`)
	blanks       = lazy.Regexp(`[ \t]+`)
)

// Between finds the versions that stand between two texts. A space in those
// matches any run of spaces and tabs, and a match does not start in the middle of a word.
func Between(text, before, after string) ([]Value, error) {
	literal := func(s string) string { return blanks().ReplaceAllString(regexp.QuoteMeta(s), `[ \t]+`) }
	form := literal(before) + "(" + versionForm + ")" + literal(after)
	if before == "" || startsWord().MatchString(before) {
		form = `\b` + form
	}
	pattern, err := regexp.Compile(form)
	if err != nil {
		return nil, err
	}
	var values []Value
	for _, at := range pattern.FindAllStringSubmatchIndex(text, -1) {
		values = append(values, Value{text[at[2]:at[3]], at[2], at[3]})
	}
	return values, nil
}

func scanPlain(text string) ([]field, error) {
	at := plainFile().FindStringSubmatchIndex(text)
	if at == nil {
		return nil, nil
	}
	return []field{{"version", Value{text[at[2]:at[3]], at[2], at[3]}}}, nil
}

// unquoted is the text between two offsets, less its quotes or brackets and the white space in them.
func unquoted(text string, start, end int) Value {
	const marks = "\"'[] \t\r\n"
	inner := strings.TrimLeft(text[start:end], marks)
	start, inner = end-len(inner), strings.TrimRight(inner, marks)
	return Value{inner, start, start + len(inner)}
}
