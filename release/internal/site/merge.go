package site

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"git-sweets/gitops"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
)

// ErrUnmergeable means that unpushed work contradicts what is published.
var ErrUnmergeable = errors.New("the local site branch has unpushed work that contradicts the remote's")

// merge replays on the draft what the local branch did since it parted from
// the remote one. Where both changed a file the remote's stands, being
// published, except that feeds are merged by implementation.
func (d *Draft) merge(local gitops.ID) error {
	d.merged = local
	fork, err := d.repo.MergeBase(local, d.tip)
	if err != nil {
		return err
	}
	before, err := d.repo.TreeOf(fork)
	if err != nil {
		return err
	}
	ours, err := d.repo.TreeOf(local)
	if err != nil {
		return err
	}
	changes, err := ours.Changes(before)
	if err != nil {
		return err
	}
	var contested []string
	for _, c := range changes {
		switch theirs, err := d.base.Lookup(c.Path); {
		case err != nil:
			return err
		case theirs == c.Old:
			d.edits[c.Path] = c.New
		case theirs != c.New && !c.New.IsZero() && IsFeedPath(c.Path):
			contested = append(contested, c.Path)
		}
	}
	for _, name := range contested {
		if err := d.mergeFeed(name, before, ours); err != nil {
			return err
		}
	}
	return nil
}

func (d *Draft) mergeFeed(name string, before, local fs.FS) error {
	signed, err := ReadSigned(local, name)
	if err != nil {
		return err
	}
	ours, err := d.believe(signed)
	if err != nil {
		return err
	}
	theirs, err := d.Feed(name)
	if err != nil {
		return err
	}
	if theirs == nil || theirs.URI() != ours.URI() {
		return fmt.Errorf("%w: %s has another address there", ErrUnmergeable, name)
	}
	ratings, err := ratingsIn(before, name)
	if err != nil {
		return err
	}

	// A Flatpak repository has one summary, so only one side may have changed it.
	var was feed.Flatpak
	if old, _ := Claimed(before, name); old != nil {
		was = old.Flatpak()
	}
	if ours.Flatpak() != was && theirs.Flatpak() != was {
		return fmt.Errorf("%w: both have changed the Flatpak repository", ErrUnmergeable)
	} else if ours.Flatpak() != was {
		theirs.SetFlatpak(ours.Flatpak())
	}

	published, unpushed := theirs.Releases(), ours.Releases()
	var grown []version.Version
	for _, release := range unpushed {
		there, _ := feed.Find(published, release.Version)
		added, err := mergeRelease(theirs, release, there, ratings)
		if err != nil {
			return err
		}
		if added {
			grown = append(grown, release.Version)
		}
	}
	if n := len(grown); n > 0 && (len(published) == 0 || version.Compare(grown[n-1], published[len(published)-1].Version) > 0) {
		theirs.Describe(ours.Metadata())
	}
	merged := theirs.Releases()
	for _, v := range grown {
		release, _ := feed.Find(merged, v)
		if err := d.PutSums(AddressOf(theirs.URI()), release); err != nil {
			return err
		}
	}
	return d.PutFeed(name, theirs)
}

// ratingsIn maps implementation ids to their stability in an earlier state of the site.
func ratingsIn(site fs.FS, name string) (map[string]string, error) {
	ratings := map[string]string{}
	releases, err := Releases(site, name)
	for _, release := range releases {
		for _, impl := range release.Implementations {
			ratings[impl.ID] = impl.Stability
		}
	}
	return ratings, err
}

// mergeRelease brings into a feed what ours has and its own release lacks.
func mergeRelease(into *feed.Feed, ours, theirs feed.Release, ratings map[string]string) (added bool, err error) {
	conflict := fmt.Errorf("%w: version %s is published there with other content", ErrUnmergeable, ours.Name())
	for _, impl := range ours.Implementations {
		was, old := ratings[impl.ID]
		i := slices.IndexFunc(theirs.Implementations, func(t feed.Implementation) bool { return t.ID == impl.ID })
		switch {
		case i >= 0 && theirs.Implementations[i].Digest != impl.Digest:
			return false, conflict
		case i >= 0 && old && was != impl.Stability:
			theirs.Implementations[i].SetStability(impl.Stability)
		case i >= 0, old:
		case len(theirs.Implementations) > 0 && theirs.Origin().Commit != impl.Origin.Commit, clash(impl.Files, theirs.Files()):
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
