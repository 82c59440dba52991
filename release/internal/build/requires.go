package build

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/system"
)

// checkRequires names, before anything runs, all that the commands need and this machine lacks.
func (j Job) checkRequires(ctx context.Context) error {
	r := j.Recipe
	var needed []recipe.Dependency
	if r.Source.Exec.Text != "" && j.PublishedSource == "" {
		needed = r.Source.Requires
	}
	if r.Build.Needed() && j.Only != OnlySource || j.tests() {
		needed = slices.Concat(needed, r.Build.Requires)
	}
	if attached := format.AttachedFor(r); attached != nil && j.Attach {
		if err := attached.CheckTools(); err != nil {
			return err
		}
	}
	var missing []string
	for _, d := range needed {
		if j.Supplier.Find(ctx, r, d) != "" {
			continue
		}
		found := system.Find(ctx, r.Mapping(d).Packages)
		switch {
		case found.Presence == system.Unknown,
			found.Presence == system.Present && found.Version.IsZero() && len(d.Constraints) > 0:
			j.Log.Warn(fmt.Sprintf("the build requires %s, "+
				"and this machine's package system cannot tell whether it is there", d))
		case found.Presence == system.Absent:
			missing = append(missing, d.String())
		case !feed.Allow(feed.Ranges(d.Constraints, true), found.Version):
			missing = append(missing, fmt.Sprintf("%s (it has %s)", d, found.Version))
		}
	}
	if len(missing) > 0 {
		return hint.Errorf("the build requires what this machine lacks: %s", strings.Join(missing, ", ")).
			Hint("Install that. If a package has another name here, say so in a [Dependency:NAME] section.").
			Hint("If it is a project of your own, release it on this site first.")
	}
	return nil
}
