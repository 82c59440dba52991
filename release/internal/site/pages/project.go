// Package pages writes what people and Sugar's Software Update see of a site:
// the catalog, an index, a page for each project and an Atom feed.
//
// Links are relative, so that any copy of the site serves its own files. Only those into a store are not.
package pages

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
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
	Texts       translations
	Description []Block
	Screenshots []Screenshot
	// Homepage and Repository are "" unless they are web addresses.
	Homepage, Repository string
	License, LicenseFile string
	Authors              []string
	// CopiedFrom is "" for a project that is the signer's own.
	CopiedFrom string
	// Reason is why the highest version was removed, if the project is Withdrawn.
	Reason string
	Offers []Offer
	// IsActivity is set if some offer is for Sugar.
	IsActivity bool
	// The commands that install it. Each may be "".
	ZeroInstall, Sweets, Attached, Script string

	// IsMirrored is set if the page is not on the site that the commands name.
	IsMirrored bool
	// ToolPage is that of git-sweets on this site, or "".
	ToolPage string
	// Attachment is the entry file of the feed's attachment, named after its client. Its Path is "" if there is none.
	Attachment File
	Versions   []Version
	// Earlier counts the versions that are not shown.
	Earlier int
	Keys    []Key
}

// ScriptPath is that of the program's install.sh.
func (d Detail) ScriptPath() string { return site.InstallScriptPath(d.Feed) }

// Key is a key that signed the feed.
type Key struct{ Fingerprint, File string }

// Screenshot is a picture on this site.
type Screenshot struct {
	Path          string
	Width, Height int64
}

// Version is a release.
type Version struct {
	Name, Stability, Released, CopiedFrom string
	Notes                                 []Block
	Files                                 []LabelledFile
}

// Describe reads a feed. link gives the path of the site's copy of a file, or
// "". With onlyHere, versions of which the site has no file are left out.
func Describe(name string, f *feed.Feed, onlyHere bool, link func(feed.File) string) Detail {
	d := describeProject(name, f, link)
	verb, best := "download --command=", len(offered)
	offers, releases := offerList{link: link}, f.Releases()
	for _, release := range slices.Backward(releases) {
		rank := slices.Index(offered, release.Stability())
		better := rank >= 0 && rank < best
		offers.consider(release)
		if len(d.Versions) == maxShown && !better {
			d.Earlier++
			continue
		}
		v := describeVersion(release, link)
		if onlyHere && !slices.ContainsFunc(v.Files, func(file LabelledFile) bool { return file.Path != "" }) {
			continue
		}
		if first := release.Implementations[0]; better {
			best, d.Version, d.Stability = rank, v.Name, v.Stability
			d.License, d.NeedsPython2 = first.License(), first.NeedsPython2()
			d.CPUs = strings.Join(first.Caveats.CPUs, ";")
			if _, runnable := first.Main(); runnable {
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
	d.setOffers(offers.sorted())
	if removals := f.Removals(); len(releases) == 0 && len(removals) > 0 {
		d.Withdrawn, d.Reason = true, slices.MaxFunc(removals, func(a, b feed.Removal) int {
			return version.Compare(a.Version, b.Version)
		}).Reason
	}
	// No client would pick anything.
	if d.Withdrawn || len(releases) > 0 && !slices.ContainsFunc(releases, isOffered) {
		return d
	}

	d.ZeroInstall = "0install " + verb + " " + shell.QuotePublished(d.URI)
	d.Sweets = "git sweets install " + shell.QuotePublished(d.URI)
	if a := f.Attachment(); a.Entry.Href != "" {
		isBinary := func(impl feed.Implementation) bool { return impl.Arch != feed.SourceArch }
		if !slices.ContainsFunc(f.Implementations(), isBinary) {
			d.ZeroInstall, d.Sweets = "", ""
		}
		d.Attachment, d.Attached = File{Name: a.Name(), Path: link(a.Entry)}, format.Of(a).InstallCommand(a)
	}
	return d
}

// describeProject reads what does not depend on a version.
func describeProject(name string, f *feed.Feed, link func(feed.File) string) Detail {
	m, showcase, from := f.Metadata(), f.Showcase(), f.Imported()
	d := Detail{
		Project: catalog.Project{URI: f.URI(), Name: cmp.Or(m.Name, name), Summary: m.Summary, Feed: name},
		Texts:   translationsOf(showcase.Names, m.Summaries), Authors: showcase.Authors,
		CopiedFrom: cmp.Or(from.Bundle, from.Source), LicenseFile: showcase.LicenseFile,
	}
	d.Translations = d.Texts.hash()
	d.Tags = strings.Join(categoriesOf(slices.Concat(showcase.Tags, m.Categories)), ";")
	if m.Icon.Href != "" {
		d.Icon = link(feed.File{Href: m.Icon.Href})
	}
	if recipe.IsWebURL(showcase.Repository) {
		d.Repository = showcase.Repository
	} else if from.Bundle == "" && recipe.IsWebURL(from.Source) {
		d.Repository = from.Source
	}
	if recipe.IsWebURL(m.Homepage) && m.Homepage != d.Repository {
		d.Homepage = m.Homepage
	}
	if message.OneLine(m.Description) != m.Summary {
		d.Description = formatProse(m.Description)
	}
	for _, s := range showcase.Screenshots {
		d.Screenshots = append(d.Screenshots, Screenshot{site.ScreenshotPath(name, s), s.Width, s.Height})
	}
	return d
}

// setOffers gives the index a bundle only if that suits every machine,
// since the microformat cannot say which it is for.
func (d *Detail) setOffers(offers []Offer) {
	d.Offers = offers
	var systems []string
	universal := false
	for _, o := range offers {
		switch d.IsActivity = d.IsActivity || o.IsBundle(); {
		case o.Arch != "":
			systems = append(systems, o.Arch)
		case o.Version != d.Version:
		case o.IsBundle():
			d.Bundle, d.BundleURL, d.BundleSize = o.Path, o.URL, o.Size
			fallthrough
		default:
			universal = true
		}
	}
	if !universal {
		d.Systems = strings.Join(slices.Compact(systems), ";")
	}
}

// offered has the ratings that clients pick from, the best first.
var offered = []string{string(recipe.Stable), string(recipe.Testing), string(recipe.Developer)}

func isOffered(release feed.Release) bool { return slices.Contains(offered, release.Stability()) }

func describeVersion(release feed.Release, link func(feed.File) string) Version {
	from := release.Origin().Import
	v := Version{
		Name: release.Name(), Stability: release.Stability(), Released: release.Implementations[0].Released,
		CopiedFrom: cmp.Or(from.Bundle, from.Source), Files: labelledFiles(release, link),
	}
	notes := ""
	for _, impl := range release.Implementations {
		notes = cmp.Or(notes, impl.Notes)
	}
	v.Notes = formatProse(notes)
	return v
}

func releasedAt(release feed.Release) time.Time {
	if t := release.Origin().Time; !t.IsZero() {
		return t
	}
	t, _ := time.Parse(time.DateOnly, release.Implementations[0].Released) // A release without a date sorts last.
	return t
}
