package merge

import (
	"fmt"
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
)

// mergeFeed brings into theirs, the published feed, what ours has changed since base, which may be nil.
// It returns the releases that have gained an implementation.
func mergeFeed(base, ours, theirs *feed.Feed) ([]feed.Release, error) {
	ratings := map[string]string{}
	var was feed.Attachment
	var source feed.Import
	if base != nil {
		was, source = base.Attachment(), base.Imported()
		for _, impl := range base.Implementations() {
			ratings[impl.ID] = impl.Stability
		}
	}
	// An attachment is signed as a whole, so only one side may have changed it.
	if ours.Attachment() != was && theirs.Attachment() != was {
		return nil, fmt.Errorf("%w: both have changed the %s repository", ErrUnmergeable, ours.Attachment().Name())
	} else if ours.Attachment() != was {
		theirs.SetAttachment(ours.Attachment())
	}

	if mine, other := ours.Imported(), theirs.Imported(); mine != source {
		if (base == nil || other != source) && other.Source != mine.Source {
			return nil, fmt.Errorf("%w: %s comes from another source there", ErrUnmergeable, site.NameOf(ours.URI()))
		}
		theirs.SetImported(mine)
	}
	var pruned []feed.Removal
	for _, removal := range slices.Backward(ours.Removals()) {
		isOld := slices.ContainsFunc(base.Removals(), removal.Equal)
		if there, recorded := theirs.Removed(removal.Version, removal.Arch); isOld || recorded && removal.Pruned ||
			there.Equal(removal) {
			continue
		}
		there, found := feed.Find(theirs.Releases(), removal.Version)
		if found && there.Origin().Commit != removal.Commit {
			return nil, fmt.Errorf("%w: version %s is published there with other content", ErrUnmergeable, removal.Name)
		}
		if removal.Pruned {
			pruned = append(pruned, removal)
		} else {
			theirs.Remove(removal)
		}
	}
	published := theirs.Releases()
	var grown []feed.Release
	for _, release := range ours.Releases() {
		there, _ := feed.Find(published, release.Version)
		added, err := mergeRelease(theirs, release, there, ratings)
		if err != nil {
			return nil, err
		}
		if added {
			grown = append(grown, release)
		}
	}
	if n := len(grown); n > 0 && feed.IsAbove(published, grown[n-1].Version) {
		theirs.Describe(ours.Metadata())
		theirs.SetShowcase(ours.Showcase())
		theirs.SetReplacedBy(ours.ReplacedBy())
	}
	isPicked := theirs.Picks()
	for _, removal := range pruned {
		if isPicked(removal.Version) {
			return nil, fmt.Errorf("%w: it prunes version %s, which clients now pick", ErrUnmergeable, removal.Name)
		}
		theirs.Remove(removal)
	}
	for i, release := range grown {
		grown[i], _ = feed.Find(theirs.Releases(), release.Version)
	}
	return grown, nil
}

// mergeRelease brings into a feed what ours has and theirs, the feed's own release, lacks.
// ratings has, by id, the stability that implementations had before either side changed them.
func mergeRelease(into *feed.Feed, ours, theirs feed.Release, ratings map[string]string) (added bool, err error) {
	conflict := fmt.Errorf("%w: version %s is published there with other content", ErrUnmergeable, ours.Name())
	for _, impl := range ours.Implementations {
		was, old := ratings[impl.ID]
		i := slices.IndexFunc(theirs.Implementations, func(t feed.Implementation) bool { return t.ID == impl.ID })
		removal, removed := into.Removed(ours.Version, impl.Arch)
		switch {
		case removed && removal.Commit != impl.Origin.Commit:
			return false, fmt.Errorf("%w: %s", ErrUnmergeable, removal)
		case removed:
		case i >= 0 && theirs.Implementations[i].Digest != impl.Digest:
			return false, conflict
		case i >= 0 && old && was != impl.Stability:
			theirs.Implementations[i].SetStability(impl.Stability)
		case i >= 0, old:
		case len(theirs.Implementations) > 0 && theirs.Origin().Commit != impl.Origin.Commit,
			clash(impl.Files, theirs.Files()):
			return false, conflict
		default:
			into.Copy(impl)
			added = true
		}
	}
	return added, nil
}

// clash reports whether the lists give one address different bytes.
func clash(a, b []feed.File) bool {
	return slices.ContainsFunc(a, func(x feed.File) bool {
		return slices.ContainsFunc(b, func(y feed.File) bool { return x.Href == y.Href && x != y })
	})
}
