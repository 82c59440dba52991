package mirror

import (
	"os"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
)

// placesFor lists where a source's file may be had. A clone of a site lacks what that has in a store.
// A source that is a mirror is all there is to ask: its origin may be out of reach.
func (o *openedSource) placesFor(f verifiedFeed, file feed.File) []fetch.Place {
	if file.Store == "" || o.place.URL == f.home || f.isMirrored() {
		return []fetch.Place{o.place}
	}
	return []fetch.Place{o.place, {}}
}

// reuse leaves as a finished download a file that the mirror has under an
// earlier address, as after its publisher moved it to a store. It reports whether there is one.
func (r *syncRun) reuse(f verifiedFeed, want feed.File) bool {
	had, found := f.earlier()[want.SHA256]
	if !found || want.SHA256 == "" || !site.Has(r.base, site.UpstreamPath(had.Href)) {
		return false
	}
	own := fetch.Downloader{Dir: r.downloads, Places: []fetch.Place{{Files: r.base}}}
	return own.Get(r.ctx, had) == nil && os.Rename(own.Path(had), own.Path(want)) == nil
}

// byChecksum lists what a feed, which may be nil, has published.
func byChecksum(f *feed.Feed) map[string]feed.File {
	files := map[string]feed.File{}
	if f != nil {
		for _, release := range f.Releases() {
			for _, file := range release.FilesAndDeltas() {
				files[file.SHA256] = file
			}
		}
	}
	return files
}
