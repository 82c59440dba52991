package feed

import (
	"cmp"
	"slices"

	"git-sweets/recipe/version"
)

// Release is one version with all its implementations.
type Release struct {
	// Version is the one that Zero Install sees.
	Version         version.Version
	Implementations []Implementation
}

// Name is the version as the recipe wrote it.
func (r Release) Name() string { return cmp.Or(r.Origin().Version, r.Version.String()) }

// Origin is zero for a release that another tool made.
func (r Release) Origin() Origin {
	for _, impl := range r.Implementations {
		if impl.Origin.IsRecorded() {
			return impl.Origin
		}
	}
	return Origin{}
}

// Stability is the rating of the release's first implementation.
func (r Release) Stability() string { return r.Implementations[0].Stability }

// Source returns the source implementation that git-sweets wrote.
func (r Release) Source() (Implementation, bool) {
	for _, impl := range r.Implementations {
		if impl.Arch == SourceArch && len(impl.Files) > 0 {
			return impl, true
		}
	}
	return Implementation{}, false
}

// Files lists the files that were published with the release, each once.
func (r Release) Files() []File {
	var files []File
	for _, impl := range r.Implementations {
		for _, file := range impl.Files {
			if !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	return files
}

// Releases lists the feed's versions from the lowest to the highest. It skips an
// implementation whose version cannot be read, which Faults reports. The caller must not change the list.
func (f *Feed) Releases() []Release {
	if f.releases != nil {
		return f.releases
	}
	var all []Release
	for _, impl := range f.Implementations() {
		if v, err := version.Parse(impl.Version); err == nil {
			all = append(all, Release{v, []Implementation{impl}})
		}
	}
	slices.SortStableFunc(all, func(a, b Release) int { return version.Compare(a.Version, b.Version) })
	var releases []Release
	for _, r := range all {
		if last := len(releases) - 1; last >= 0 && version.Compare(releases[last].Version, r.Version) == 0 {
			releases[last].Implementations = append(releases[last].Implementations, r.Implementations...)
		} else {
			releases = append(releases, r)
		}
	}
	f.releases = releases
	return releases
}

// Find picks from releases the one that clients would take for v.
func Find(releases []Release, v version.Version) (Release, bool) {
	i, found := slices.BinarySearchFunc(releases, v.Feed(), func(r Release, v version.Version) int {
		return version.Compare(r.Version, v)
	})
	if !found {
		return Release{}, false
	}
	return releases[i], true
}

// IsAbove reports whether clients would take v for higher than all of releases.
func IsAbove(releases []Release, v version.Version) bool {
	return len(releases) == 0 || version.Compare(v.Feed(), releases[len(releases)-1].Version) > 0
}
