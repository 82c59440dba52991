package install

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
)

// warnOfRemoved tells a user who has a version that was removed why it went. One that was only pruned is no alarm.
func (o Options) warnOfRemoved(f loaded) {
	// The site may have moved since the version was installed.
	for _, uri := range append([]string{f.URI()}, f.Metadata().FeedFor...) {
		p, _ := o.readPin(uri) // A pin that cannot be read has no receipts.
		for _, installed := range p.Installed {
			if r, removed := removalOf(f, installed.settled()); removed && exists(installed.Dir) {
				o.Log.Warn(fmt.Sprintf("%s; you have it in %s", r, installed.Dir))
			}
		}
	}
}

// checkNotRemoved explains why the version that was asked for cannot be had, if it was removed for this machine.
func (o Options) checkNotRemoved(feeds []loaded) error {
	for _, f := range feeds {
		for _, r := range f.Removals() {
			if (o.Version == r.Name || o.Version == r.Version.String()) && platform.Rank(r.Arch) >= 0 &&
				!hasBinary(f, r.Version) {
				// Another record of the same version may have more to say.
				told, _ := f.Removed(r.Version, r.Arch)
				return hint.Errorf("%s", told).Hint("Leave out --version to get the best that the feed has.")
			}
		}
	}
	return nil
}

func hasBinary(f loaded, v version.Version) bool {
	release, _ := feed.Find(f.Releases(), v)
	return slices.ContainsFunc(release.Implementations, func(impl feed.Implementation) bool {
		return impl.Arch != feed.SourceArch && platform.Rank(impl.Arch) >= 0
	})
}

// removalOf finds the record by which what is installed was removed for a fault.
func removalOf(f loaded, installed receipt) (feed.Removal, bool) {
	v, _ := version.Parse(installed.Version) // No record covers a malformed version.
	for _, r := range f.Removals() {
		// An id holds its architecture between plus signs.
		forArch := r.Arch == "" || strings.Contains(installed.ID+"+", "+"+r.Arch+"+")
		if !r.Pruned && forArch && r.Covers(v, r.Arch) {
			return r, true
		}
	}
	return feed.Removal{}, false
}
