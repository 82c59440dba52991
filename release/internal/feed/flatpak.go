package feed

import (
	"bytes"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/beevik/etree"
)

// Flatpak is what a feed records of the project's Flatpak repository. It is zero if there is none.
type Flatpak struct {
	// Version is the latest in it, and Arches are the CPUs that this is built for, between spaces.
	Version, Arches string
	// Ref is the .flatpakref. List names every file of the repository, which is the directory it is in.
	Ref, List File
}

// Flatpak reads the record.
func (f *Feed) Flatpak() Flatpak {
	files := readFiles(f.root)
	for _, r := range records(f.root, "flatpak") {
		if len(files) == 2 {
			return Flatpak{r.get("version"), r.get("arches"), files[0], files[1]}
		}
	}
	return Flatpak{}
}

// SetFlatpak replaces the record.
func (f *Feed) SetFlatpak(p Flatpak) {
	if p == f.Flatpak() {
		return
	}
	var files, main []*etree.ProcInst
	if p != (Flatpak{}) {
		files = []*etree.ProcInst{p.Ref.record(), p.List.record()}
		main = []*etree.ProcInst{newRecord("flatpak", attribute{"version", p.Version}, attribute{"arches", p.Arches})}
	}
	f.replaceRecords("file", files)
	f.replaceRecords("flatpak", main)
}

// Repository is the address of the repository.
func (p Flatpak) Repository() string { return p.List.Href[:strings.LastIndexByte(p.List.Href, '/')+1] }

// ListLine is a file's line in the list: its SHA-256, its size and its path from the repository.
func ListLine(name string, size int64, sha256 string) string { return fmt.Sprintln(sha256, size, name) }

// Files checks the list against the record, and returns the files that it names.
func (p Flatpak) Files(list []byte) ([]File, error) {
	if FileOf(p.List.Href, list) != p.List {
		return nil, fmt.Errorf("the list of the Flatpak repository's files is not the one that the feed names")
	}
	var files []File
	for line := range bytes.Lines(list) {
		fields := strings.Fields(string(line))
		if len(fields) != 3 || !fs.ValidPath(fields[2]) || strings.ContainsAny(fields[2], `%?#\`) {
			return nil, fmt.Errorf("the list of the Flatpak repository's files has the line %.200q", line)
		}
		size, _ := strconv.ParseInt(fields[1], 10, 64) // A wrong size matches no file.
		files = append(files, File{Href: p.Repository() + fields[2], Size: size, SHA256: fields[0]})
	}
	return files, nil
}
