package install

import (
	"cmp"
	"fmt"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
)

// candidate is an implementation that could be installed.
type candidate struct {
	feed.Implementation
	from    loaded
	name    string
	version version.Version
	// The ranks are lower for what is better.
	stability, machine, language int
}

// rank sorts as Zero Install does: those that the user can read first, then by rating, version,
// machine and language. Source counts only when no binary fits. rejected says why the others do not.
func (o Options) rank(feeds []loaded) (fitting []candidate, rejected []string) {
	ratings := []string{"stable", "testing", "developer"}
	if o.Version != "" {
		ratings = append(ratings, "buggy")
	}
	var binaries, sources []candidate
	for _, f := range feeds {
		for _, release := range f.Releases() {
			if o.Version != "" && o.Version != release.Name() && o.Version != release.Version.String() {
				continue
			}
			for _, impl := range release.Implementations {
				c := candidate{
					impl, f, release.Name(), release.Version, slices.Index(ratings, impl.Stability),
					platform.Rank(impl.Arch), languageRank(impl.Langs),
				}
				if o.build != nil && !o.build.judge(&c) {
					continue
				}
				if o.Testing && c.stability == 1 {
					c.stability = 0
				}
				switch unsupported := assemble.Supported(impl); {
				case c.stability < 0:
					rejected = append(rejected, fmt.Sprintf("%s is rated %s", c.name, impl.Stability))
				case impl.Arch != feed.SourceArch && c.machine < 0:
					rejected = append(rejected, fmt.Sprintf("%s is for %s", c.name, impl.Arch))
				case unsupported != nil:
					rejected = append(rejected, fmt.Sprintf("%s cannot be had, as %v", c.name, unsupported))
				case impl.Arch == feed.SourceArch:
					sources = append(sources, c)
				default:
					binaries = append(binaries, c)
				}
			}
		}
	}
	if fitting = binaries; len(fitting) == 0 {
		fitting = sources
	}
	slices.SortStableFunc(fitting, func(a, b candidate) int {
		return cmp.Or(a.language/unreadableRank-b.language/unreadableRank, a.stability-b.stability,
			version.Compare(b.version, a.version), a.machine-b.machine, a.language-b.language)
	})
	slices.Reverse(rejected)
	return fitting, slices.Compact(rejected)
}

// isWithheld reports whether the publisher has removed every version, or rated it so that no client picks it.
func isWithheld(feeds []loaded) bool {
	isOffered := func(i feed.Implementation) bool { return !i.IsFaulty() }
	return feeds[0].EverReleased() && !slices.ContainsFunc(feeds, func(f loaded) bool {
		return slices.ContainsFunc(f.Implementations(), isOffered)
	})
}

// choices is rank for the feed that was asked for, which must have something.
func (o Options) choices(feeds []loaded) ([]candidate, error) {
	fitting, rejected := o.rank(feeds)
	if len(fitting) > 0 {
		return fitting, nil
	}
	if len(rejected) == 0 && o.Version == "" {
		if removals := feeds[0].Removals(); len(removals) > 0 {
			return nil, hint.Errorf("the feed offers nothing to download: %s", removals[0]).
				Hint("Try again when its publisher has released another version.")
		}
		return nil, hint.Errorf("the feed offers nothing to download").
			Hint("If it has moved, install from its new address.")
	} else if len(rejected) == 0 {
		return nil, hint.Errorf("the feed has no version %s", o.Version).
			Hint("Leave out --version to get the best that it has.")
	}
	return nil, hint.Errorf("no version suits this machine, %s: %s", platform.Host(), message.Some(rejected)).
		Hint("Ask the publisher for one.")
}

// like is the implementation that says how a candidate is used.
// A build from source is used as the version's binaries are.
func (c candidate) like() feed.Implementation {
	if release, _ := feed.Find(c.from.Releases(), c.version); c.Arch == feed.SourceArch {
		return release.Implementations[0]
	}
	return c.Implementation
}
