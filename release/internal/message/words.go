package message

import (
	"fmt"
	"strings"

	"git-sweets/release/internal/lazy"
)

// Some lists the first few of many names.
func Some(names []string) string { return AtMost(5, names) }

// AtMost lists n names, and counts the rest.
func AtMost(n int, names []string) string {
	if len(names) > n {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:n], ", "), len(names)-n)
	}
	return strings.Join(names, ", ")
}

// OneLine folds text that may be wrapped over several lines.
func OneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

var credentials = lazy.Regexp(`(://)[^/@]+@`)

// Redact takes any user name and password out of the URLs in a text.
func Redact(text string) string { return credentials().ReplaceAllString(text, "$1") }
