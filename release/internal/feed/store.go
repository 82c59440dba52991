package feed

import (
	"bytes"
	"net/url"
	"slices"
)

// Name is the last part of the file's address, unescaped. It is "" if that is malformed.
func (f File) Name() string {
	name, _ := url.PathUnescape(nameOf(f.Href))
	return name
}

// UsesStore reports whether the XML of a feed may name a file in a store. It spares parsing one that does not.
func UsesStore(xml []byte) bool { return bytes.Contains(xml, []byte(` store="`)) }

// FilesAndDeltas lists all that git-sweets has published for a release, each once, but for its checksum lists.
func (r Release) FilesAndDeltas() []File {
	files := r.Files()
	for _, impl := range r.Implementations {
		for _, d := range impl.Deltas() {
			if !slices.Contains(files, d.File) {
				files = append(files, d.File)
			}
		}
	}
	return files
}

// Stored lists the archives and the deltas that the feed has in any store. A nil feed has none.
func (f *Feed) Stored() []File {
	if f == nil {
		return nil
	}
	var files []File
	for _, release := range f.Releases() {
		if slices.ContainsFunc(release.Files(), func(file File) bool { return file.Store != "" }) {
			files = append(files, release.FilesAndDeltas()...)
		}
	}
	return slices.DeleteFunc(files, func(file File) bool { return file.Store == "" })
}

// MoveFiles gives archives the address and the store of their new places, which are listed by the old address.
// Their deltas follow, since those are beside them.
func (f *Feed) MoveFiles(places map[string]File) {
	for _, impl := range f.Implementations() {
		for _, r := range records(impl.element, "file") {
			if to, moves := places[r.get("href")]; moves {
				r.set("href", to.Href)
				r.set("store", to.Store)
			}
		}
		for _, e := range impl.element.FindElements(".//archive") {
			if to, moves := places[resolve(e, attr(e, "href"))]; moves {
				e.CreateAttr("href", to.Href)
			}
		}
	}
	f.releases = nil
}
