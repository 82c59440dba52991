package feed

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/beevik/etree"

	"git-sweets/recipe"
)

// Origin says where an implementation came from. It is zero for one that
// another tool wrote.
type Origin struct {
	// Version is as the recipe wrote it.
	Version string
	// Commit is "" for an imported bundle, and Tag for any version whose tag was not pushed with the site.
	Commit, Tag string
	// Signer is the fingerprint that signed the tag, or "" if the tag was made elsewhere.
	Signer string
	// Time is the one that the archives' files carry.
	Time    time.Time
	Packing Packing
	// Import is zero unless the version is a copy of someone else's work.
	Import Import
}

// IsRecorded reports whether git-sweets published the implementation, and not another tool.
func (o Origin) IsRecorded() bool { return o.Commit != "" || o.Import.Source != "" }

// Packing numbers the rules by which a commit's files become archives, so that an old version can be built again.
type Packing int

// The packings. The second merges a committed activity.linfo with the .po file's, and translates tags.
const (
	FirstPacking Packing = iota + 1
	PresentPacking
)

// File is a file that was published with an implementation: its archives, and
// a bundle that the feed does not itself point at.
type File struct {
	Href string
	Size int64
	// SHA256 is of the file's bytes, Digest the sha256new of what it unpacks to.
	SHA256, Digest string
	// Store is the address of the store that has it, which Href starts with. It is "" for a file on the site branch.
	Store string
}

func (o Origin) record() *etree.ProcInst {
	return newRecord("release", attribute{"version", o.Version}, attribute{"commit", o.Commit},
		attribute{"tag", o.Tag}, attribute{"signer", o.Signer}, attribute{"time", strconv.FormatInt(o.Time.Unix(), 10)},
		attribute{"packing", strconv.Itoa(int(o.Packing))})
}

func (f File) record() *etree.ProcInst {
	return newRecord("file", attribute{"href", f.Href}, attribute{"size", strconv.FormatInt(f.Size, 10)},
		attribute{"sha256", f.SHA256}, attribute{"sha256new", f.Digest}, attribute{"store", f.Store})
}

func readOrigin(e *etree.Element) Origin {
	for _, r := range records(e, "release") {
		return Origin{
			r.get("version"), r.get("commit"), r.get("tag"), r.get("signer"), time.Unix(number(r.get("time")), 0).UTC(),
			max(FirstPacking, Packing(number(r.get("packing")))), readImport(e),
		}
	}
	return Origin{}
}

func readFiles(e *etree.Element) []File {
	var files []File
	for _, r := range records(e, "file") {
		files = append(files, readFile(r))
	}
	return files
}

func readFile(r record) File {
	file := File{r.get("href"), number(r.get("size")), r.get("sha256"), r.get("sha256new"), r.get("store")}
	// A git-sweets that knows no stores keeps the attribute when it gives the file another address.
	if !strings.HasSuffix(file.Store, "/") || !strings.HasPrefix(file.Href, file.Store) ||
		!recipe.IsWebURL(file.Store) {
		file.Store = ""
	}
	return file
}

// FileOf is the record of a file with that content.
func FileOf(href string, data []byte) File {
	return File{Href: href, Size: int64(len(data)), SHA256: fmt.Sprintf("%x", sha256.Sum256(data))}
}
