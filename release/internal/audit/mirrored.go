package audit

import (
	"io/fs"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
)

// isMirror reports whether the site is a mirror of a feed, and so may lack some of its files or keep them
// elsewhere. All that marks a mirror is unsigned, so it does not count where the site is the
// publisher's: at the feed's own address, in the project's clone, or beside the project's tags.
func (a auditor) isMirror(f *feed.Feed, signed *trust.Signed) bool {
	if a.Own || a.Address == site.AddressOf(f.URI()) || !signed.IsMirrored(a.Site, f.URI()) {
		return false
	} else if a.Source == nil {
		return true
	}
	refs, _ := a.Source.Refs() // checkTags reports this error.
	return !slices.ContainsFunc(f.Releases(), func(r feed.Release) bool {
		return refs[gitops.TagRef(r.Origin().Tag)].Commit.String() == r.Origin().Commit
	})
}

// files is the site as the feed's clients see it. Only of a mirror can they be asked to look under upstream/.
func (a auditor) files() fs.FS {
	if _, looksUpstream := a.Site.(fs.StatFS); looksUpstream && !a.mirrored && !a.filled {
		return struct{ fs.FS }{a.Site}
	}
	return a.Site
}

// find returns the path at which the site must have the file at an address.
func (a auditor) find(home site.Address, address string) (string, bool) {
	return site.Find(a.files(), home, address)
}

// findFile is find for an archive.
// One in a store is read there, as by clients, unless the site is a copy that must hold it.
func (a auditor) findFile(home site.Address, file feed.File) (string, bool) {
	if file.Store == "" {
		return a.find(home, file.Href)
	}
	name := site.UpstreamPath(file.Href)
	return name, a.mirrored || a.filled && site.Has(a.Site, name)
}
