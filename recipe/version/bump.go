package version

import (
	"fmt"
	"math"
	"slices"
	"strconv"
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
// that is a step of this size.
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
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.FormatInt(n, 10)
	}
	if v.sugar {
		return ParseSugar(strings.Join(words, ".") + sugarGrammar().FindStringSubmatch(v.text)[2])
	}
	return Parse(strings.Join(words, "."))
}
