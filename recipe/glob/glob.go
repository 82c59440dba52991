// Package glob matches the patterns of a recipe's include and exclude options.
//
// "*" matches anything but a slash, "?" one character that is not a slash, and
// "**" anything. A pattern with neither "/" nor "**" is matched against a
// file's name, any other against its whole path. Beyond the specification,
// "**/" also matches no directory at all, and a pattern ending in "/" takes
// everything below that directory.
package glob

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// maxLength bounds a pattern.
const maxLength = 4096

// Pattern is a compiled glob.
type Pattern struct {
	text      string
	wholePath bool
	re        *regexp.Regexp
	// literal is a run of plain characters that any match holds. Most names fail on that alone.
	literal string
}

// Compile reads a pattern.
func Compile(text string) (Pattern, error) {
	if len(text) > maxLength {
		return Pattern{}, fmt.Errorf("a pattern may have %d characters at most", maxLength)
	}
	if slices.Contains(strings.Split(text, "/"), "..") {
		return Pattern{}, fmt.Errorf("the pattern %q leaves the project", text)
	}
	rest := strings.TrimPrefix(strings.TrimPrefix(text, "./"), "/")
	if rest == "" {
		return Pattern{}, errors.New("the pattern is empty")
	}
	if strings.HasSuffix(rest, "/") {
		rest += "**"
	}
	var re strings.Builder
	for i := 0; i < len(rest); i++ {
		switch {
		case strings.HasPrefix(rest[i:], "**/") && (i == 0 || rest[i-1] == '/'):
			re.WriteString(`(?:.*/)?`)
			i += 2
		case strings.HasPrefix(rest[i:], "**"):
			re.WriteString(`.*`)
			i++
		case rest[i] == '*':
			re.WriteString(`[^/]*`)
		case rest[i] == '?':
			re.WriteString(`[^/]`)
		default:
			re.WriteString(regexp.QuoteMeta(rest[i : i+1]))
		}
	}
	compiled, err := regexp.Compile(`(?s)^` + re.String() + `$`)
	if err != nil {
		return Pattern{}, fmt.Errorf("the pattern %q is not valid text", text)
	}
	p := Pattern{text: text, wholePath: strings.Contains(text, "/") || strings.Contains(text, "**"), re: compiled}
	for run := range strings.FieldsFuncSeq(rest, func(c rune) bool { return strings.ContainsRune("*?/", c) }) {
		if len(run) > len(p.literal) {
			p.literal = run
		}
	}
	return p, nil
}

// String is the pattern as it was written.
func (p Pattern) String() string { return p.text }

// Match reports whether the file at a slash-separated path fits the pattern.
func (p Pattern) Match(name string) bool {
	if !strings.Contains(name, p.literal) {
		return false
	}
	if !p.wholePath {
		name = path.Base(name)
	}
	return p.re.MatchString(name)
}
