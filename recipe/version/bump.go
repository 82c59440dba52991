package version

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Part is one of a version's numbers.
type Part string

// The parts. Last is whichever number a version ends in.
const (
	Major Part = "major"
	Minor Part = "minor"
	Patch Part = "patch"
	Last  Part = "last"
)

// Bump raises one number and sets those after it to zero. A Sugar suffix stays,
// as it names a branch of the activity. A pre-release becomes its release, if
// that is a step of this size. Zero padding stays: 2024.09 is followed by 2024.10, and 1.01 by 1.02.
func (v Version) Bump(part Part) (Version, error) {
	if v.IsZero() {
		return Version{}, fmt.Errorf("there is no version to raise")
	}
	numbers := slices.Clone(v.segments[0].numbers)
	at := slices.Index([]Part{Major, Minor, Patch}, part)
	if at < 0 {
		at = len(numbers) - 1
	}
	early := !v.sugar && v.segments[0].modifier < noModifier && len(significant(numbers)) <= at+1
	if !early {
		numbers = append(numbers, make([]int64, max(0, at+1-len(numbers)))...)
		if numbers[at] == math.MaxInt64 {
			return Version{}, fmt.Errorf("%s cannot be raised", v)
		}
		numbers[at]++
		clear(numbers[at+1:])
	}
	release, _, _ := strings.Cut(v.feed, "-")
	written := strings.Split(release, ".")
	words := make([]string, len(numbers))
	for i, n := range numbers {
		width := 0
		if i < len(written) && written[i][0] == '0' {
			width = len(written[i])
		}
		words[i] = fmt.Sprintf("%0*d", width, n)
	}
	if v.sugar {
		return ParseSugar(strings.Join(words, ".") + sugarGrammar().FindStringSubmatch(v.text)[2])
	}
	return Parse(strings.Join(words, "."))
}
