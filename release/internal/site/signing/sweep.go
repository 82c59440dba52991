package signing

import (
	"path"
	"strings"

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
