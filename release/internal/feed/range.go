package feed

import (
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

// Allow reports whether a version is within all the ranges.
func Allow(ranges []Range, v version.Version) bool {
	for _, r := range ranges {
		if low, err := version.Parse(r.NotBefore); err == nil && version.Compare(v, low) < 0 {
			return false
		}
		if high, err := version.Parse(r.Before); err == nil && version.Compare(v, high) >= 0 {
			return false
		}
	}
	return true
}
