// Package problem words this program's errors. Their first line says what is
// wrong, and any further lines say what to do.
package problem

import (
	"fmt"
	"strings"
)

// Summary returns what is wrong, without the advice.
func Summary(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

// Advised gives an error some advice, unless it has its own.
func Advised(err error, advice string) error {
	if err == nil || strings.Contains(err.Error(), "\n") {
		return err
	}
	return fmt.Errorf("%w\n%s", err, advice)
}

// Some lists the first few of many names.
func Some(names []string) string { return AtMost(5, names) }

// AtMost lists n names, and counts the rest.
func AtMost(n int, names []string) string {
	if len(names) > n {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:n], ", "), len(names)-n)
	}
	return strings.Join(names, ", ")
}
