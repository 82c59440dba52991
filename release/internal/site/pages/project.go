// Package pages writes what people and Sugar's Software Update see of a site:
// the catalog, an index, a page for each project and an Atom feed.
//
// Links are relative, so that any copy of the site serves its own files. Only those into a store are not.
package pages

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site/catalog"
)

const (
	// maxRecent is how many versions of a project the catalog lists for the Atom feed.
	maxRecent = 10
	// maxShown is how many versions a project's page shows.
	maxShown = 100
)

// Detail is all that a project's page shows.
type Detail struct {
	catalog.Project
	Paragraphs []string
	// Homepage is "" unless it is a web address.
	Homepage string
	Commands []string
	// Attachment is the entry file of the feed's attachment, named after its client. Its Path is "" if there is none.
	Attachment File
	Versions   []Version
	// Earlier counts the versions that are not shown.
	Earlier int
	Keys    []Key
}

// Key is a key that signed the feed.
type Key struct{ Fingerprint, File string }

// Version is a release.
type Version struct {
	Name, Stability, Released, Notes string
	Files                            []File
}

// File is a download. Path is "" if it is not on this site, and URL is "" unless it is in the site's store.
type File struct {
	Name, Path, URL, SHA256 string
	Size                    int64
}

// Describe reads a feed. link gives the path of the site's copy of a file, or
// "". With onlyHere, versions of which the site has no file are left out.
func Describe(name string, f *feed.Feed, onlyHere bool, link func(feed.File) string) Detail {
	m := f.Metadata()
	d := Detail{Project: catalog.Project{URI: f.URI(), Name: cmp.Or(m.Name, name), Summary: m.Summary, Feed: name}}
	if m.Icon.Href != "" {
		d.Icon = link(feed.File{Href: m.Icon.Href})
	}
	if recipe.IsWebURL(m.Homepage) {
		d.Homepage = m.Homepage
	}
	if m.Description != m.Summary {
		d.Paragraphs = strings.Split(strings.TrimSpace(m.Description), "\n\n")
	}
	verb, best := "download --command=", len(offered)
	for _, release := range slices.Backward(f.Releases()) {
		rank := slices.Index(offered, release.Stability())
		better := rank >= 0 && rank < best
		if len(d.Versions) == maxShown && !better {
			d.Earlier++
			continue
		}
		v := describeVersion(release, link)
		if onlyHere && !slices.ContainsFunc(v.Files, func(file File) bool { return file.Path != "" }) {
			continue
		}
		if better {
			best, d.Version, d.Stability = rank, v.Name, v.Stability
			bundle := v.bundle()
			d.Bundle, d.BundleURL, d.BundleSize = bundle.Path, bundle.URL, bundle.Size
			if _, runnable := release.Implementations[0].Main(); runnable {
				verb = "run"
			}
		}
		if len(d.Versions) == maxShown {
			d.Earlier++
			continue
		}
		if d.Versions = append(d.Versions, v); len(d.Recent) < maxRecent {
			d.Recent = append(d.Recent, catalog.Recent{Version: v.Name, Time: releasedAt(release).Format(time.RFC3339)})
		}
	}
	d.Commands = []string{
		"0install " + verb + " " + shell.QuotePublished(d.URI), "git sweets install " + shell.QuotePublished(d.URI),
	}
	if a := f.Attachment(); a.Entry.Href != "" {
		isBinary := func(impl feed.Implementation) bool { return impl.Arch != feed.SourceArch }
		if !slices.ContainsFunc(f.Implementations(), isBinary) {
			d.Commands = nil
		}
		d.Attachment = File{Name: a.Name(), Path: link(a.Entry)}
		d.Commands = append(d.Commands, format.Of(a).InstallCommand(a))
	}
	return d
}

// offered has the ratings that clients pick from, the best first.
var offered = []string{string(recipe.Stable), string(recipe.Testing), string(recipe.Developer)}

func describeVersion(release feed.Release, link func(feed.File) string) Version {
	v := Version{Name: release.Name(), Stability: release.Stability(), Released: release.Implementations[0].Released}
	for _, impl := range release.Implementations {
		v.Notes = cmp.Or(v.Notes, impl.Notes)
		for _, published := range impl.Published() {
			file := File{Name: published.Name(), Path: link(published), SHA256: published.SHA256, Size: published.Size}
			if file.Path == "" && published.Store != "" {
				file.URL = published.Href
			}
			if !slices.Contains(v.Files, file) {
				v.Files = append(v.Files, file)
			}
		}
	}
	return v
}

// bundle is the version's first .xo that can be linked to, or zero.
func (v Version) bundle() File {
	for _, file := range v.Files {
		if path.Ext(file.Name) == ".xo" && file.Path+file.URL != "" {
			return file
		}
	}
	return File{}
}

func releasedAt(release feed.Release) time.Time {
	if t := release.Origin().Time; !t.IsZero() {
		return t
	}
	t, _ := time.Parse(time.DateOnly, release.Implementations[0].Released) // A release without a date sorts last.
	return t
}
