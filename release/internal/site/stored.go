package site

import (
	"cmp"
	"io/fs"
	"path"
	"strings"

	"git-sweets/release/internal/feed"
)

// ArchivesDir holds every version's files, on the branch as in a store.
const ArchivesDir = "archives"

// Shelf is a directory of a store that holds files of one version: archives/CONTEXT/VERSION/UPLOAD/.
type Shelf struct {
	Context, Version string
	// Upload names the run that put the files there. It is "" for those that were moved from the branch.
	Upload string
}

// ShelfOf returns the directory of a path in a store. It reports false for a path that has no place in the layout.
func ShelfOf(name string) (Shelf, bool) {
	parts := strings.Split(name, "/")
	if len(parts) < 4 || len(parts) > 5 || parts[0] != ArchivesDir || !fs.ValidPath(name) {
		return Shelf{}, false
	}
	return Shelf{parts[1], parts[2], path.Join(parts[3 : len(parts)-1]...)}, true
}

// Path is that of a file on the shelf. With "", it is the directory's.
func (s Shelf) Path(name string) string {
	return path.Join(VersionDir(s.Context, s.Version), s.Upload, name)
}

// Stored returns the place of a path in the store that is served at this address.
// Amazon S3 reads a plus in an address as a space, so that is escaped too.
func (a Address) Stored(name string) feed.File {
	escaped := strings.ReplaceAll(Address("").URL(name), "+", "%2B")
	return feed.File{Href: string(a) + escaped, Store: string(a)}
}

// PathOf returns where a file is in its store or, if it is in none, on the site at this address.
func (a Address) PathOf(file feed.File) (string, bool) {
	return cmp.Or(Address(file.Store), a).Path(file.Href)
}

// UsualPath is where the site at this address would have a file if it used no store. Mirrors put it there.
func (a Address) UsualPath(file feed.File) (string, bool) {
	name, ok := a.PathOf(file)
	if file.Store == "" || !ok {
		return name, ok
	}
	shelf, ok := ShelfOf(name)
	shelf.Upload = ""
	return shelf.Path(path.Base(name)), ok
}

// IsUploaded reports whether a path in a store is that of a file that was never on the branch.
func IsUploaded(name string) bool {
	shelf, ok := ShelfOf(name)
	return ok && shelf.Upload != ""
}
