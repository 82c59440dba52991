package feed

import (
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/recipe/version"
)

// Delta is a file that turns one of an earlier version's archives into one of this version's.
type Delta struct {
	// File is beside the archive that it makes, so a reader that moves addresses need not know of it.
	File
	// To is that archive's address.
	To string
	// Version is the earlier one, as the feed has it, and From the name of its archive.
	Version, From string
}

// DeltaSuffix ends the name of every delta from a version.
func DeltaSuffix(from string) string { return ".from-" + from + ".delta" }

// nameOf is the last part of a file's address, as it is written on the site. A store's addresses escape the plus too.
func nameOf(href string) string {
	return strings.ReplaceAll(href[strings.LastIndexByte(href, '/')+1:], "%2B", "+")
}

// NewDelta describes a delta between two files, but for its size and checksum.
func NewDelta(to, from File, fromVersion string) Delta {
	file := File{Href: to.Href + DeltaSuffix(fromVersion), Store: to.Store}
	return Delta{file, to.Href, fromVersion, nameOf(from.Href)}
}

func (d Delta) record() *etree.ProcInst {
	return newRecord("delta", attribute{"to", nameOf(d.To)}, attribute{"from", d.From}, attribute{"version", d.Version},
		attribute{"size", strconv.FormatInt(d.Size, 10)}, attribute{"sha256", d.SHA256})
}

// Deltas lists those that lead to the implementation's files.
func (impl Implementation) Deltas() []Delta {
	var all []Delta
	for _, r := range records(impl.element, "delta") {
		i := slices.IndexFunc(impl.Files, func(f File) bool { return nameOf(f.Href) == r.get("to") })
		if _, err := version.Parse(r.get("version")); i >= 0 && err == nil && r.get("sha256") != "" {
			d := NewDelta(impl.Files[i], File{Href: r.get("from")}, r.get("version"))
			d.Size, d.SHA256 = number(r.get("size")), r.get("sha256")
			all = append(all, d)
		}
	}
	return all
}

// DropDelta takes the record of a delta out of an implementation of the feed.
func (impl Implementation) DropDelta(d Delta) {
	for _, r := range records(impl.element, "delta") {
		if r.get("to") == nameOf(d.To) {
			remove(impl.element, r.instruction)
		}
	}
}

// DeltaTo finds the delta that leads to one of a release's files.
func (r Release) DeltaTo(href string) (Delta, bool) {
	for _, impl := range r.Implementations {
		for _, d := range impl.Deltas() {
			if d.To == href {
				return d, true
			}
		}
	}
	return Delta{}, false
}

// maxChain bounds the deltas that are applied one after another. Each is a request.
const maxChain = 50

// Chain returns the deltas, the earliest first, that lead to one of a version's files from the latest earlier one
// that is at hand. has is asked of each delta whether its start is.
// There are none unless they are together smaller than the file.
func (f *Feed) Chain(v string, to File, has func(Delta) bool) []Delta {
	var chain []Delta
	for size, at := int64(0), to; len(chain) < maxChain; {
		release := f.release(v)
		d, found := release.DeltaTo(at.Href)
		if size += d.Size; !found || d.Size < 0 || size >= to.Size {
			return nil
		}
		if chain, v, at = slices.Insert(chain, 0, d), d.Version, f.StartOf(d); has(d) {
			return chain
		}
	}
	return nil
}

// StartOf is the earlier archive that a delta needs. It is zero if the feed, which may be nil, lacks that.
func (f *Feed) StartOf(d Delta) File {
	if f != nil {
		for _, file := range f.release(d.Version).Files() {
			if nameOf(file.Href) == d.From {
				return file
			}
		}
	}
	return File{}
}

// release is zero for a version that the feed lacks.
func (f *Feed) release(text string) Release {
	v, _ := version.Parse(text) // No release has a malformed version.
	release, _ := Find(f.Releases(), v)
	return release
}
