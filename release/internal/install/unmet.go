package install

import (
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/solve"
)

// unmet describes what some selections need and this machine lacks, and lists the packages that are absent.
func unmet(selections []selection) (descriptions, packages []string) {
	for _, chosen := range selections {
		for _, uri := range chosen.Order {
			p, needs := chosen.parts[uri], chosen.Demands[uri]
			if !p.unmet || !slices.ContainsFunc(needs, func(n feed.Need) bool {
				return n.Importance == feed.Essential
			}) {
				continue
			}
			if text := p.describeLack(uri, needs); !slices.Contains(descriptions, text) {
				descriptions = append(descriptions, text)
			}
			if len(p.packages) > 0 && p.present == "" && !slices.Contains(packages, p.packages[0]) {
				packages = append(packages, p.packages[0])
			}
		}
	}
	return descriptions, packages
}

func (p part) describeLack(uri string, needs []feed.Need) string {
	limits := ""
	for _, need := range needs {
		need.Commands = nil
		limits += solve.Limits(need)
	}
	packages := "the package " + strings.Join(slices.Compact(slices.Clone(p.packages)), " or ") + limits
	switch {
	case p.present != "":
		return packages + "; this machine has " + p.present
	case len(p.packages) > 0:
		return packages
	case p.name != uri:
		return p.name + limits + ", whose package on this system the feed does not name"
	}
	return uri + limits + "; get it with git sweets install, without --no-deps"
}
