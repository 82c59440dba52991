package attributes

import (
	"errors"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

// compile translates one of git's wildcard patterns.
func compile(glob string) (*regexp.Regexp, error) {
	var re strings.Builder
	re.WriteString(`(?s)^`)
	for i := 0; i < len(glob); i++ {
		switch glob[i] {
		case '*':
			start := i
			for i+1 < len(glob) && glob[i+1] == '*' {
				i++
			}
			double := i > start && (start == 0 || glob[start-1] == '/')
			switch {
			case double && i+1 == len(glob):
				re.WriteString(`.*`)
			case double && glob[i+1] == '/':
				re.WriteString(`(?:.*/)?`)
				i++
			default:
				re.WriteString(`[^/]*`)
			}
		case '?':
			re.WriteString(`[^/]`)
		case '[':
			class, length, err := characterClass(glob[i:])
			if err != nil {
				return nil, err
			}
			re.WriteString(class)
			i += length - 1
		case '\\':
			if i++; i == len(glob) {
				return nil, errors.New("backslash at the end")
			}
			fallthrough
		default:
			re.WriteString(regexp.QuoteMeta(glob[i : i+1]))
		}
	}
	return regexp.Compile(bytewise(re.String()) + `$`)
}

var namedClass = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\[:[a-z]+:\]`)
})

// characterClass translates the bracket expression that glob starts with, and
// returns how many bytes of glob it took.
func characterClass(glob string) (string, int, error) {
	var class strings.Builder
	i, end := 1, "]"
	class.WriteByte('[')
	if strings.HasPrefix(glob, "[!") || strings.HasPrefix(glob, "[^") {
		class.WriteString("^/")
		i++
	}
	for first := i; i < len(glob); i++ {
		named := namedClass().FindString(glob[i:])
		switch {
		case glob[i] == ']' && i > first:
			return class.String() + end, i + 1, nil
		case named != "":
			class.WriteString(named)
			i += len(named) - 1
		case glob[i] == '\\' && i+1 < len(glob):
			i++
			fallthrough
		case glob[i] == '-' && i == first:
			class.WriteString(strings.ReplaceAll(regexp.QuoteMeta(glob[i:i+1]), "-", `\-`))
		default:
			class.WriteString(regexp.QuoteMeta(glob[i : i+1]))
		}
	}
	return "", 0, errors.New("unclosed bracket")
}

// bytewise makes a character of each byte, because git's "?" takes one byte and not one letter.
func bytewise(text string) string {
	if !strings.ContainsFunc(text, func(c rune) bool { return c >= utf8.RuneSelf }) {
		return text
	}
	characters := make([]rune, len(text))
	for i := range len(text) {
		characters[i] = rune(text[i])
	}
	return string(characters)
}
