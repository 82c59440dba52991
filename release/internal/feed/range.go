package feed

import (
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
)

// Range limits versions. An empty end is open.
type Range struct{ NotBefore, Before string }

// Ranges translates a dependency's constraints. A feed has only "not before"
// and "before", so ">" and "<=" name the version that comes next. A
// distribution's 4.3-2 is its build of 4.3, so for a package that is 4.3-post.
func Ranges(constraints []recipe.Constraint, packaged bool) []Range {
	var ranges []Range
	for _, c := range constraints {
		v := c.Version.Feed().String()
		next := v + "-0"
		if v[len(v)-1] > '9' {
			next = v + "0"
		} else if packaged {
			next = v + "-post"
		}
		switch c.Operator {
		case ">=":
			ranges = append(ranges, Range{NotBefore: v})
		case ">":
			ranges = append(ranges, Range{NotBefore: next})
		case "<":
			ranges = append(ranges, Range{Before: v})
		case "<=":
			ranges = append(ranges, Range{Before: next})
		default:
			// "= 1.2" takes every 1.2.x, and no pre-release of 1.3.
			if following, err := c.Version.Bump(version.Last); err == nil && !strings.Contains(v, "-") {
				next = following.String() + "-pre"
			}
			ranges = append(ranges, Range{v, next})
		}
	}
	return ranges
}

// Versions is a feed's expression for a set of versions, such as "2.6..!3 | 3.2.2.. | !4 | 5".
type Versions string

// Versions spells a range so.
func (r Range) Versions() Versions {
	return Versions(strings.TrimSuffix(r.NotBefore+"..!"+r.Before, "!"))
}

// Allow reports whether a version is in the set. As in Zero Install, none is in one that is malformed.
func (expression Versions) Allow(v version.Version) bool {
	allowed, sound := false, true
	order := func(text string) int {
		other, err := version.Parse(text)
		sound = sound && err == nil
		return version.Compare(v, other)
	}
	for part := range strings.SplitSeq(string(expression), "|") {
		low, high, isRange := strings.Cut(strings.TrimSpace(part), "..")
		var in bool
		if other, negated := strings.CutPrefix(low, "!"); !isRange {
			in = (order(other) == 0) != negated
		} else {
			before, exclusive := strings.CutPrefix(high, "!")
			sound = sound && (exclusive || high == "")
			above, below := low == "" || order(low) >= 0, high == "" || order(before) < 0
			in = above && below
		}
		allowed = allowed || in
	}
	return allowed && sound
}

// String spells the set for people, as in ">= 2.6 < 3 or = 5".
func (expression Versions) String() string {
	var parts []string
	for part := range strings.SplitSeq(string(expression), "|") {
		low, high, isRange := strings.Cut(strings.TrimSpace(part), "..")
		var words []string
		if other, negated := strings.CutPrefix(low, "!"); negated {
			words = []string{"other than", other}
		} else if !isRange {
			words = []string{"=", low}
		} else if low != "" {
			words = []string{">=", low}
		}
		if high != "" {
			words = append(words, "<", strings.TrimPrefix(high, "!"))
		}
		parts = append(parts, strings.Join(words, " "))
	}
	return strings.Join(parts, " or ")
}

// Allow reports whether a version is within all the ranges.
func Allow(ranges []Range, v version.Version) bool {
	return !slices.ContainsFunc(ranges, func(r Range) bool { return !r.Versions().Allow(v) })
}
