// Package problem reads this program's errors. Their first line says what is
// wrong, and any further lines say what to do.
package problem

import "strings"

// Summary returns what is wrong, without the advice.
func Summary(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}
