package trust

import (
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
)

// Expected is what the reader knows of the feed that it asked for. What it does not know is empty.
type Expected struct {
	// Path is where the feed was found on its site. A file that the user picked may have any name.
	Path string
	// Site is where that site is served.
	Site site.Address
	// URI is the feed's own, as a dependency or a pin gives it.
	URI string
	// MayHaveMoved accepts another uri from a feed that names URI as an earlier address.
	MayHaveMoved bool
	// Mirror is the site that it came from, if that may be a mirror. A mirror
	// keeps its publishers' addresses, and renames a feed whose name is taken.
	Mirror fs.FS
}

// CheckIdentity refuses a feed that is not the one asked for. f is the feed, parsed.
// One key signs many feeds, so a signature does not stop a host from answering with another.
func (s *Signed) CheckIdentity(f *feed.Feed, want Expected) error {
	uri := f.URI()
	if !recipe.IsWebURL(uri) {
		return fmt.Errorf("its uri, %q, is not a web address", uri)
	}
	named := want.Path == "" || site.NameOf(uri) == path.Base(want.Path) || site.UpstreamPath(uri) == want.Path
	served := want.Site == "" || site.AddressOf(uri) == want.Site
	inPlace := named && served || want.Mirror != nil && s.IsMirrored(want.Mirror, uri)
	same := want.URI == "" || want.URI == uri || want.MayHaveMoved && slices.Contains(f.Metadata().FeedFor, want.URI)
	if !inPlace || !same {
		return fmt.Errorf("it is the feed of something else: %s", uri)
	}
	return nil
}

// IsMirrored reports whether a site holds this very file as its copy of the feed at uri.
func (s *Signed) IsMirrored(mirror fs.FS, uri string) bool {
	original, err := site.ReadFile(mirror, site.UpstreamPath(uri), feed.MaxSize)
	return err == nil && bytes.Equal(original, s.Raw)
}
