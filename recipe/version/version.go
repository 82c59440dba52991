// Package version reads and orders version numbers.
//
// Zero Install's are the ones that a feed holds:
//
//	Version    := DottedList ("-" Modifier? DottedList?)*
//	DottedList := Integer ("." Integer)*
//	Modifier   := "pre" | "rc" | "post"
//
// Sugar's is a dotted list without leading zeros, then perhaps a suffix such
// as "-peru" or "~dfsg". Its order ignores the suffix and trailing zeros.
//
// A sweets.recipe may also use those of SemVer and PEP 440: see [ParseSemantic].
package version

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// maxLength bounds a version, which becomes part of file names.
const maxLength = 100

// Version is a version number of any kind. The zero Version is none.
type Version struct {
	text string
	// feed is the form that Zero Install can read.
	feed     string
	segments []segment
	sugar    bool
}

// segment is a dotted list and the modifier after it. This is how the Zero
// Install client splits a version, so comparing segments gives its order.
type segment struct {
	numbers  []int64
	modifier int
}

// modifiers stand in their order; the index of "" is that of a plain dash.
var modifiers = []string{"pre", "rc", "", "post"}

const noModifier = 2

var (
	grammar      = lazy.Regexp(`^\d+(\.\d+)*(-(pre|rc|post)?(\d+(\.\d+)*)?)*$`)
	sugarGrammar = lazy.Regexp(`^((?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*))*)([-~].[a-zA-Z]*)?$`)
)

func isZeroInstall(text string) bool {
	return grammar().MatchString(text) && !strings.HasSuffix(text, "-")
}

// Parse reads a Zero Install version.
func Parse(text string) (Version, error) {
	if len(text) > maxLength {
		return Version{}, fmt.Errorf("a version may have %d characters at most", maxLength)
	}
	if !isZeroInstall(text) {
		return Version{}, fmt.Errorf("%q is not a version such as 1.2, 1.2-rc1 or 1.2-post", text)
	}
	v := Version{text: text, feed: text}
	for i, part := range strings.Split(text, "-") {
		dotted := strings.TrimLeft(part, "abcdefghijklmnopqrstuvwxyz")
		if i > 0 {
			v.segments[i-1].modifier = slices.Index(modifiers, part[:len(part)-len(dotted)])
		}
		s := segment{modifier: noModifier}
		for digits := range strings.FieldsFuncSeq(dotted, func(r rune) bool { return r == '.' }) {
			n, err := strconv.ParseInt(digits, 10, 64)
			if err != nil {
				return Version{}, fmt.Errorf("%s is too large a number for a version", digits)
			}
			s.numbers = append(s.numbers, n)
		}
		v.segments = append(v.segments, s)
	}
	if last := len(v.segments) - 1; len(v.segments[last].numbers) == 0 {
		v.segments = v.segments[:last]
	}
	return v, nil
}

// SugarAccepts reports whether Sugar loads an activity with this version.
func SugarAccepts(text string) bool { return sugarGrammar().MatchString(text) }

var plainSuffix = lazy.Regexp(`^([-~][a-zA-Z0-9]+)?$`)

// ParseSugar reads a Sugar version.
func ParseSugar(text string) (Version, error) {
	match := sugarGrammar().FindStringSubmatch(text)
	if match == nil || !plainSuffix().MatchString(match[2]) || len(text) > maxLength {
		return Version{}, fmt.Errorf("%q is not a Sugar version such as 12, 1.2.3 or 1.2.3-peru", text)
	}
	v, err := Parse(text)
	if err != nil {
		v, err = Parse(match[1])
	}
	if err != nil {
		return Version{}, err
	}
	v.text, v.sugar = text, true
	return v, nil
}

var looseGrammar = lazy.Regexp(`(?i)^(\d+(?:\.\d+)*)[-.~]?(d|dev|a|alpha|b|beta|pre|rc|fc)\.?(\d*)$`)

// stages gives the Zero Install form of each stage, to which its number is added.
var stages = map[byte]string{'d': "-pre0.0.", 'a': "-pre0.", 'b': "-pre", 'p': "-pre", 'r': "-rc", 'f': "-rc"}

// ParseLoose reads a Zero Install version, or one with a stage as Espresso and
// AppStream have them. 1.0d1, 1.0a1, 1.0b1 and 1.0rc1 are, in their order,
// 1.0-pre0.0.1, 1.0-pre0.1, 1.0-pre1 and 1.0-rc1 to Zero Install. It also takes
// 1.0.post1 and 1.0+build5. Other pre-releases have no place in that order, and are refused.
func ParseLoose(text string) (Version, error) {
	v, err := Parse(text)
	if err == nil || len(text) > maxLength {
		return v, err
	}
	bare := buildMetadata().ReplaceAllString(text, "")
	if m := looseGrammar().FindStringSubmatch(strings.ToLower(bare)); m != nil && !isZeroInstall(bare) {
		return spelt(text, m[1]+stages[m[2][0]]+cmp.Or(m[3], "1"))
	}
	if v, other := ParseSemantic(text); other == nil && (isZeroInstall(bare) || !v.IsPreRelease()) {
		return v, nil
	}
	return Version{}, err
}

var sugarStage = lazy.Regexp(`(?i)[-~](alpha|beta|dev|pre|rc)$`)

// IsPreRelease reports whether v leads up to a release, as 1.2-rc1, 1.2b1 and an activity's 12~beta do.
func (v Version) IsPreRelease() bool {
	return slices.ContainsFunc(v.segments, func(s segment) bool { return s.modifier < noModifier }) ||
		v.sugar && sugarStage().MatchString(v.text)
}

// String is the version as it was written.
func (v Version) String() string { return v.text }

// IsZero reports whether v is no version.
func (v Version) IsZero() bool { return v.text == "" }

// Feed is the version that Zero Install sees: 33~dfsg is 33 there.
func (v Version) Feed() Version { return Version{text: v.feed, feed: v.feed, segments: v.segments} }

// Compare orders two Sugar versions as Sugar does, and any others as Zero Install does.
func Compare(a, b Version) int {
	if a.sugar && b.sugar {
		return slices.Compare(significant(a.segments[0].numbers), significant(b.segments[0].numbers))
	}
	return slices.CompareFunc(a.segments, b.segments, func(x, y segment) int {
		return cmp.Or(slices.Compare(x.numbers, y.numbers), cmp.Compare(x.modifier, y.modifier))
	})
}

func significant(numbers []int64) []int64 {
	for len(numbers) > 1 && numbers[len(numbers)-1] == 0 {
		numbers = numbers[:len(numbers)-1]
	}
	return numbers
}
