// Package problem words lists in messages.
package problem

import (
	"fmt"
	"strings"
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
