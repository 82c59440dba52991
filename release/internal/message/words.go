package message

import (
	"fmt"
	"strings"
	"unicode"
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

// OneLine folds text that may be wrapped over several lines, and makes it Inert.
func OneLine(text string) string { return Inert(strings.Join(strings.Fields(text), " ")) }

// Inert replaces the control characters but tab and newline, and any bytes that
// are not UTF-8, so that the text cannot steer a terminal that another program shows it on.
func Inert(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' && c != '\t' {
			return unicode.ReplacementChar
		}
		return c
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}
