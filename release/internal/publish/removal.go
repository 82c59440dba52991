package publish

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

// findRemovable starts the record for a version, or returns the one that is there. The version
// may be one that a forced push took away unsigned: dropped has the site's commits from before that.
func (l listing) findRemovable(
	p *project.Project, v version.Version, arch string, dropped []gitops.ID,
) (feed.Removal, error) {
	if old, recorded := l.feed.Removed(v, arch); recorded && (old.Arch == arch || !old.Pruned) {
		return old, nil
	}
	release, found := feed.Find(l.feed.Releases(), v)
	for i := 0; i < len(dropped) && !found; i++ {
		if tree, err := p.Repo.TreeOf(dropped[i]); err == nil {
			earlier, _ := site.Releases(tree, l.path) // What cannot be read has no version.
			release, found = feed.Find(earlier, v)
		}
	}
	removal := feed.RemovalOf(release)
	if pruned, was := l.feed.Removed(v, ""); was {
		removal = pruned
	} else if !found {
		return removal, l.notPublished(v)
	} else if arches := archesOf(release); arch != "" && !slices.Contains(arches, arch) && !l.attaches(p, v, arch) {
		return removal, hint.Errorf("version %s has nothing that is only for %s", release.Name(), arch).
			Hint("Leave out --arch to remove all of it. Its architectures are: %s",
				cmp.Or(strings.Join(arches, ", "), "none"))
	}
	removal.Arch = arch
	return removal, nil
}

// archesOf lists the machines that a release has something of its own for.
func archesOf(release feed.Release) []string {
	var arches []string
	for _, impl := range release.Implementations {
		if impl.Arch != "" && impl.Arch != feed.SourceArch {
			arches = append(arches, impl.Arch)
		}
	}
	slices.Sort(arches)
	return slices.Compact(arches)
}

// remove records a removal in the feed. Signing that deletes the files.
func (l listing) remove(removal feed.Removal) {
	release, _ := feed.Find(l.feed.Releases(), removal.Version)
	for _, impl := range release.Implementations {
		if published := impl.Published(); !impl.Origin.IsRecorded() && len(published) > 0 &&
			removal.Covers(release.Version, impl.Arch) {
			l.log.Warn(fmt.Sprintf("another tool published %s, so that file is left for you to delete",
				published[0].Href))
		}
	}
	l.feed.Remove(removal)
}

// prune removes all but the newest versions, those that clients pick, and one that is spared.
func (l listing) prune(keep int, spared version.Version) []feed.Removal {
	var pruned []feed.Removal
	releases, isPicked := l.feed.Releases(), l.feed.Picks()
	for _, release := range releases[:max(0, len(releases)-keep)] {
		if !isPicked(release.Version) && version.Compare(release.Version, spared.Feed()) != 0 {
			removal := feed.RemovalOf(release)
			removal.Pruned = true
			pruned = append(pruned, removal)
		}
	}
	for _, removal := range pruned {
		l.remove(removal)
	}
	return pruned
}

// purgeOf names the files of some removals, and the deltas that were made from them.
func (l listing) purgeOf(context string, removals []feed.Removal) *site.Purge {
	// Screenshots and an attachment's files belong to no one version. Those that the site still has stay.
	p := &site.Purge{
		Dirs: append(site.AttachmentDirs(context), site.ScreenshotDir(l.path)), Below: site.VersionDir(context, ""),
	}
	for _, removal := range removals {
		if dir, ok := signing.RemovedDir(l.path, removal); ok {
			p.Dirs, p.Suffixes = append(p.Dirs, dir), append(p.Suffixes, feed.DeltaSuffix(removal.Version.String()))
		}
	}
	return p
}

// chooseArches returns the machines to build for. A target that was removed is passed over, unless it is given.
func (e edition) chooseArches(f *feed.Feed, given []string) ([]string, error) {
	arches, err := platform.Choose(e.Recipe.Build.Targets, given)
	if err != nil {
		return nil, err
	}
	left := slices.DeleteFunc(slices.Clone(arches), func(arch string) bool { return e.checkNotRemoved(f, arch) != nil })
	if e.arches = arches; len(given) == 0 && len(left) > 0 {
		return left, nil
	}
	return arches, e.checkArchesNotRemoved(f)
}

func (e edition) checkArchesNotRemoved(f *feed.Feed) (err error) {
	for _, arch := range e.machines() {
		err = cmp.Or(err, e.checkNotRemoved(f, arch))
	}
	return err
}

// checkNotRemoved refuses to publish a version again, or its removed architecture. The feed may be nil.
func (e edition) checkNotRemoved(f *feed.Feed, arch string) error {
	removal, removed := f.Removed(e.Recipe.Version, cmp.Or(arch, platform.Host()))
	if !removed {
		return nil
	}
	next := e.Recipe.Version
	for range len(f.Removals()) + len(f.Releases()) {
		next, _ = next.Bump(version.Last) // A version that was published can be raised.
		_, gone := f.Removed(next, "")
		if _, there := feed.Find(f.Releases(), next); !gone && !there {
			break
		}
	}
	what := removal.String()
	if removal.Reason != "" {
		what = fmt.Sprintf("%s was removed (%s)", removal.Subject(), removal.Reason)
	}
	return hint.Errorf("%s, and is never published again", what).
		Hint("Release a higher version, such as: git sweets release %s", shell.Quote(next.String()))
}
