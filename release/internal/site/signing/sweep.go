package signing

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
)

// RemovedDir is where the files of a removed version were, on the site whose feed is at a path.
func RemovedDir(feedPath string, r feed.Removal) (dir string, ok bool) {
	dir = site.VersionDir(strings.TrimSuffix(feedPath, ".xml"), r.Name)
	return dir, site.BelongsTo(feedPath, path.Join(dir, site.SumsFile))
}

// Sweep deletes the files of what the feed at a path records as removed, whoever put them on the branch.
// What is left of a version that lost one architecture gets new checksums.
func (e *Editor) Sweep(name string, f *feed.Feed) error {
	address := site.AddressOf(f.URI())
	if err := cmp.Or(e.sweepDeltas(address, f), e.sweepScreenshots(name, f)); err != nil {
		return err
	}
	for _, removal := range f.Removals() {
		dir, ok := RemovedDir(name, removal)
		if !ok {
			continue
		}
		left, stays := feed.Find(f.Releases(), removal.Version)
		kept := map[string]bool{path.Join(dir, site.SumsFile): stays, path.Join(dir, site.SumsSignature): stays}
		for _, file := range left.Files() {
			published, _ := address.Path(file.Href)
			kept[published] = true
		}
		for _, impl := range left.Implementations {
			for _, d := range impl.Deltas() {
				published, _ := address.Path(d.Href)
				kept[published] = true
			}
		}
		if err := e.Draft.RemoveBelow(dir, kept); err != nil {
			return err
		}
		if stays {
			if err := e.PutSums(address, left); err != nil {
				return err
			}
		}
	}
	return nil
}

// sweepDeltas takes off the deltas that were made from what has been removed, with their records.
func (e *Editor) sweepDeltas(address site.Address, f *feed.Feed) error {
	if len(f.Removals()) == 0 {
		return nil
	}
	for _, release := range f.Releases() {
		for _, impl := range release.Implementations {
			for _, d := range impl.Deltas() {
				from, _ := version.Parse(d.Version) // Deltas lists only those whose version can be read.
				if _, removed := f.Removed(from, impl.Arch); !removed {
					continue
				}
				impl.DropDelta(d)
				// Another machine's implementation may share the file.
				_, shared := release.DeltaTo(d.To)
				if name, onSite := address.Path(d.Href); onSite && !shared {
					if err := e.Draft.Remove(name); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// sweepScreenshots takes off those that only removed versions had, since they may be why those went.
func (e *Editor) sweepScreenshots(name string, f *feed.Feed) error {
	if len(f.Removals()) == 0 {
		return nil
	}
	all := f.Screenshots()
	left := slices.DeleteFunc(slices.Clone(all), func(s feed.Screenshot) bool {
		since, _ := version.Parse(s.Since) // A malformed version is lower than any.
		return feed.IsAbove(f.Releases(), since)
	})
	if len(left) == len(all) {
		return nil
	}
	f.SetScreenshots(left)
	return e.KeepScreenshots(name, f)
}

// KeepScreenshots leaves a project with just the screenshots that its feed names.
// One that the draft has taken off, as a merge may have, is put back.
func (e *Editor) KeepScreenshots(name string, f *feed.Feed) error {
	kept := map[string]bool{}
	for _, s := range f.Screenshots() {
		file := site.ScreenshotPath(name, s)
		kept[file] = true
		// The name comes from the content, so the earlier file is the right one.
		if id, _ := e.Draft.Base().Lookup(file); !id.IsZero() {
			if err := e.Draft.Set(file, id); err != nil {
				return err
			}
		}
	}
	return e.Draft.RemoveBelow(site.ScreenshotDir(name), kept)
}
