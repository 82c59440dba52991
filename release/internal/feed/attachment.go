package feed

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/beevik/etree"
)

// AttachmentKind is the name of an attachment's record.
type AttachmentKind string

// Flatpak is the kind of an OSTree repository.
const Flatpak AttachmentKind = "flatpak"

// attachmentKinds has the kinds that are read, each with its name in messages and on pages.
var attachmentKinds = map[AttachmentKind]string{Flatpak: "Flatpak"}

// Attachment is a repository of files for another client than Zero Install, which the feed vouches for.
// It is zero if there is none. A feed has at most one, because it is described
// by the only two file records of the root element.
type Attachment struct {
	Kind AttachmentKind
	// Version is the latest in it, and Arches are the CPUs that this is built for, between spaces.
	Version, Arches string
	// Entry is the file that users give to that client.
	// List names every file of the repository, which is the directory that it is in.
	Entry, List File
}

// Attachment reads the record.
func (f *Feed) Attachment() Attachment {
	if files := readFiles(f.root); len(files) == 2 {
		for kind := range attachmentKinds {
			for _, r := range records(f.root, string(kind)) {
				return Attachment{kind, r.get("version"), r.get("arches"), files[0], files[1]}
			}
		}
	}
	return Attachment{}
}

// SetAttachment replaces the record.
func (f *Feed) SetAttachment(a Attachment) {
	old := f.Attachment()
	if a == old {
		return
	}
	var files, main []*etree.ProcInst
	if a != (Attachment{}) {
		files = append(files, a.Entry.record(), a.List.record())
		main = append(main, newRecord(string(a.Kind), attribute{"version", a.Version}, attribute{"arches", a.Arches}))
	}
	f.replaceRecords("file", files)
	f.replaceRecords(string(cmp.Or(a.Kind, old.Kind)), main)
}

// Exists reports whether there is an attachment.
func (a Attachment) Exists() bool { return a.Version != "" }

// Name is the client's, as in "its Flatpak repository".
func (a Attachment) Name() string { return attachmentKinds[a.Kind] }

// Repository is the address of the repository.
func (a Attachment) Repository() string {
	return a.List.Href[:strings.LastIndexByte(a.List.Href, '/')+1]
}

// ListLine is a file's line in the list: its SHA-256, its size and its path from the repository.
func ListLine(name string, size int64, sha256 string) string { return fmt.Sprintln(sha256, size, name) }

// Files checks the list against the record, and returns the files that it names.
func (a Attachment) Files(list []byte) ([]File, error) {
	if FileOf(a.List.Href, list) != a.List {
		return nil, fmt.Errorf("the list of the %s repository's files is not the one that the feed names", a.Name())
	}
	var files []File
	for line := range bytes.Lines(list) {
		fields := strings.Fields(string(line))
		if len(fields) != 3 || !fs.ValidPath(fields[2]) || strings.ContainsAny(fields[2], `%?#\`) {
			return nil, fmt.Errorf("the list of the %s repository's files has the line %.200q", a.Name(), line)
		}
		size, _ := strconv.ParseInt(fields[1], 10, 64) // A wrong size matches no file.
		files = append(files, File{Href: a.Repository() + fields[2], Size: size, SHA256: fields[0]})
	}
	return files, nil
}
