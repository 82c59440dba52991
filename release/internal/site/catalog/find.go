package catalog

import (
	"cmp"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
)

// Find picks the project with an id or a feed's address, or else the one with that name or id in any case.
func Find(all []Project, name string) (Project, error) {
	found := slices.DeleteFunc(slices.Clone(all), func(p Project) bool { return name != p.ID() && name != p.URI })
	if len(found) == 0 {
		found = slices.DeleteFunc(slices.Clone(all), func(p Project) bool {
			return !strings.EqualFold(name, p.Name) && !strings.EqualFold(name, p.ID())
		})
	}
	switch {
	case len(found) == 0:
		return Project{}, hint.Errorf("the site has no project %s", name).Hint("It has %s.", IDs(all))
	case len(found) > 1:
		return Project{}, hint.Errorf("the site has several projects named %s", name).
			Hint("Name one of %s.", IDs(found))
	}
	return found[0], nil
}

// IDs lists some projects for a message.
func IDs(all []Project) string {
	var names []string
	for _, p := range all {
		names = append(names, p.ID())
	}
	return cmp.Or(message.AtMost(20, names), "nothing")
}
