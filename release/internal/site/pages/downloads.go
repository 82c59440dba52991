package pages

import (
	"maps"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/bundle"
)

// File is a download. Path is "" if it is not on this site, and URL is "" unless it is in the site's store.
type File struct {
	Name, Path, URL, SHA256 string
	Size                    int64
}

func fileOf(published feed.File, link func(feed.File) string) File {
	file := File{Name: published.Name(), Path: link(published), SHA256: published.SHA256, Size: published.Size}
	if file.Path == "" && published.Store != "" {
		file.URL = published.Href
	}
	return file
}

// IsBundle reports whether the file is for Sugar.
func (f File) IsBundle() bool { return bundle.IsNamed(f.Name) }

// Link is the file's address from a project's page, or "".
func (f File) Link() string {
	if f.Path != "" {
		return "../" + href(f.Path)
	}
	return f.URL
}

// LabelledFile is a file with what it is for. A script's archive is both its source and for any system.
type LabelledFile struct {
	File
	IsSource bool
	// Arches has "" for any system.
	Arches []string
}

func isSource(impl feed.Implementation) bool { return strings.HasSuffix(impl.Arch, "-src") }

// archOf is "" for an implementation that suits every machine.
func archOf(impl feed.Implementation) string { return strings.TrimPrefix(impl.Arch, "*-*") }

func labelledFiles(release feed.Release, link func(feed.File) string) []LabelledFile {
	var all []LabelledFile
	for _, impl := range release.Implementations {
		for _, published := range impl.Published() {
			file := fileOf(published, link)
			i := slices.IndexFunc(all, func(other LabelledFile) bool { return other.File == file })
			if i < 0 {
				i, all = len(all), append(all, LabelledFile{File: file})
			}
			if isSource(impl) {
				all[i].IsSource = true
			} else if !slices.Contains(all[i].Arches, archOf(impl)) {
				all[i].Arches = append(all[i].Arches, archOf(impl))
			}
		}
	}
	return all
}

// Offer is a file of the best version for one kind of machine.
type Offer struct {
	File
	// Arch is "" for any system.
	Arch, Version string
	// IsPart is set if it must be unpacked together with others.
	IsPart bool
}

// offerList finds them among releases that it is shown from the newest to the oldest.
type offerList struct {
	link   func(feed.File) string
	byArch map[string][]Offer
	ranks  map[string]int
}

func (l *offerList) consider(release feed.Release) {
	rank := slices.Index(offered, release.Stability())
	if l.byArch == nil {
		l.byArch, l.ranks = map[string][]Offer{}, map[string]int{}
	}
	// An implementation for no one language comes first.
	all := slices.Clone(release.Implementations)
	slices.SortStableFunc(all, func(a, b feed.Implementation) int { return strings.Compare(a.Langs, b.Langs) })
	for _, impl := range all {
		// A later version for every machine stands in for an earlier one for some.
		outdone := func(arch string) bool { return l.byArch[arch] != nil && l.ranks[arch] <= rank }
		if rank < 0 || isSource(impl) || outdone(archOf(impl)) ||
			outdone("") && l.byArch[""][0].Version != release.Name() {
			continue
		}
		if offers := l.offersOf(release, impl); offers != nil {
			l.byArch[archOf(impl)], l.ranks[archOf(impl)] = offers, rank
		}
	}
}

// offersOf is an activity's bundle, or else all that the implementation is made of. It is nil if any cannot be had.
func (l *offerList) offersOf(release feed.Release, impl feed.Implementation) (offers []Offer) {
	files := impl.Downloads()
	if i := slices.IndexFunc(impl.Files, func(file feed.File) bool { return bundle.IsNamed(file.Name()) }); i >= 0 {
		files = impl.Files[i : i+1]
	}
	for _, published := range files {
		file := fileOf(published, l.link)
		if file.Link() == "" {
			return nil
		}
		offers = append(offers, Offer{file, archOf(impl), release.Name(), len(files) > 1})
	}
	return offers
}

func (l *offerList) sorted() (all []Offer) {
	for _, arch := range slices.Sorted(maps.Keys(l.byArch)) {
		all = append(all, l.byArch[arch]...)
	}
	return all
}
