// Package spelling finds the word that a misspelt one was meant to be.
package spelling

import (
	"fmt"
	"strings"
)

// Suggest returns "; did you mean ...?" for the known word nearest to a
// misspelt one, or "" if none is near.
func Suggest[Word ~string](word Word, known []Word) string {
	if best := Nearest(word, known); best != "" {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return ""
}

// Nearest returns the known word nearest to a misspelt one, or "" if none is near.
func Nearest[Word ~string](word Word, known []Word) Word {
	if len(word) > 64 {
		return ""
	}
	best, limit := Word(""), 1+len(word)/6
	for _, candidate := range known {
		if d := distance(strings.ToLower(string(word)), strings.ToLower(string(candidate))); d <= limit {
			best, limit = candidate, d-1
		}
	}
	return best
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b string) int {
	var before, previous []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			if i == 0 || j == 0 {
				row[j] = i + j
				continue
			}
			row[j] = 1 + min(previous[j], row[j-1], previous[j-1])
			if a[i-1] == b[j-1] {
				row[j] = previous[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], before[j-2]+1)
			}
		}
		before, previous = previous, row
	}
	return previous[len(b)]
}
