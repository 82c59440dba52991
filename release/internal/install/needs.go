package install

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/system"
)

// unmet describes what an implementation needs and this machine lacks. It only
// reports, so it takes a dependency's feed on its word, and asks no other site.
func unmet(ctx context.Context, from loaded, impl feed.Implementation) []string {
	var all []string
	for _, r := range impl.Requires() {
		if r.OS != "" && platform.Rank(r.OS+"-*") < 0 {
			continue
		}
		satisfies := func(installed receipt) bool {
			v, err := version.Parse(installed.Version)
			_, gone := os.Stat(installed.Dir)
			return err == nil && gone == nil && feed.Allow(r.Ranges, v)
		}
		if p, _ := readPin(r.Interface); slices.ContainsFunc(p.Installed, satisfies) {
			continue
		}
		packages := packagesOf(ctx, from, r.Interface)
		found := system.Find(ctx, packages)
		var names []string
		for _, p := range packages {
			names = append(names, p.Name)
		}
		switch {
		case found.Presence == system.Present && (found.Version.IsZero() || feed.Allow(r.Ranges, found.Version)):
		case len(packages) > 0:
			all = append(all, "the package "+strings.Join(slices.Compact(names), " or ")+limits(r.Ranges))
		default:
			all = append(all, fmt.Sprintf("%s%s; get it with: git sweets install %s",
				r.Interface, limits(r.Ranges), shell.Quote(r.Interface)))
		}
	}
	return all
}

// shellAssignments spells, for a shell, the variables that Zero Install would set for an implementation in dir.
func shellAssignments(impl feed.Implementation, dir string) []string {
	var all []string
	for _, v := range impl.Environment() {
		if !variableName().MatchString(v.Name) || v.Name == launch.RootVariable {
			continue
		}
		all = append(all, launch.Assignment(v.Name, v.Mode, cmp.Or(v.Value, filepath.Join(dir, v.Insert))))
	}
	return all
}

var variableName = lazy.Regexp(`^[A-Za-z_]\w*$`)

func packagesOf(ctx context.Context, from loaded, uri string) []recipe.Package {
	home := site.AddressOf(from.URI())
	_, onSite := home.Path(uri)
	for i := 0; onSite && i < len(from.places); i++ {
		data, err := from.places[i].Read(ctx, home, uri, feed.MaxSize)
		if err != nil {
			continue
		}
		var packages []recipe.Package
		if f, err := feed.Parse(data); err == nil {
			for _, p := range f.Packages() {
				packages = append(packages, recipe.Package{Distribution: p.Distributions, Name: p.Name})
			}
		}
		return packages
	}
	return nil
}

func limits(ranges []feed.Range) string {
	text := ""
	for _, r := range ranges {
		if r.NotBefore != "" {
			text += " >= " + r.NotBefore
		}
		if r.Before != "" {
			text += " < " + r.Before
		}
	}
	return text
}
