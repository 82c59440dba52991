package feed

import (
	"slices"
	"strconv"

	"github.com/beevik/etree"

	"git-sweets/release/internal/lazy"
)

// Showcase is what a project's pages show, and the feed format has no element for.
type Showcase struct {
	// Names are the translations of the project's name.
	Names         []Localised
	Authors, Tags []string
	// Repository is the web address of the source, or "".
	Repository string
	// LicenseFile has the terms of a project whose recipe names no licence. It may be "".
	LicenseFile string
	Screenshots []Screenshot
}

// Screenshot is a picture on the site. It has no address, so that a git-sweets that moves the site need not know of it.
type Screenshot struct {
	// Name is that of its file, among the project's screenshots.
	Name, SHA256  string
	Width, Height int64
	// Original is the SHA-256 of the file that it was scaled from.
	Original string
	// Since is the first version that had it. It goes once that and all later ones are removed.
	Since string
}

var screenshotName = lazy.Regexp(`^[0-9a-f]{8,64}\.(jpg|png)$`)

// MaxScreenshots is how many a feed may have.
const MaxScreenshots = 4

// Showcase reads what SetShowcase writes. It passes over a screenshot with any other kind of name.
func (f *Feed) Showcase() Showcase {
	s := Showcase{Screenshots: f.Screenshots()}
	for _, r := range records(f.root, "name") {
		if tag := LanguageTag(r.get("lang")); tag != "" {
			s.Names = append(s.Names, Localised{tag, r.get("text")})
		}
	}
	for _, r := range records(f.root, "author") {
		s.Authors = append(s.Authors, r.get("name"))
	}
	for _, r := range records(f.root, "tag") {
		s.Tags = append(s.Tags, r.get("name"))
	}
	for _, r := range records(f.root, "about") {
		s.Repository, s.LicenseFile = r.get("repository"), r.get("license-file")
	}
	return s
}

// Screenshots is that part of the Showcase.
func (f *Feed) Screenshots() []Screenshot {
	var all []Screenshot
	for _, r := range records(f.root, "screenshot") {
		if screenshotName().MatchString(r.get("name")) && len(all) < MaxScreenshots {
			all = append(all, Screenshot{
				r.get("name"), r.get("sha256"), number(r.get("width")), number(r.get("height")),
				r.get("original"), r.get("since"),
			})
		}
	}
	return all
}

// SetShowcase replaces the feed's.
func (f *Feed) SetShowcase(s Showcase) {
	var names, authors, tags, about []*etree.ProcInst
	for _, name := range s.Names {
		if tag := LanguageTag(name.Lang); tag != "" {
			names = append(names, newRecord("name", attribute{"lang", tag}, attribute{"text", name.Text}))
		}
	}
	for _, name := range s.Authors {
		authors = append(authors, newRecord("author", attribute{"name", name}))
	}
	for _, name := range s.Tags {
		tags = append(tags, newRecord("tag", attribute{"name", name}))
	}
	if s.Repository+s.LicenseFile != "" {
		about = append(about,
			newRecord("about", attribute{"repository", s.Repository}, attribute{"license-file", s.LicenseFile}))
	}
	f.updateRecords("name", names)
	f.SetScreenshots(s.Screenshots)
	f.updateRecords("tag", tags)
	f.updateRecords("author", authors)
	f.updateRecords("about", about)
}

// SetScreenshots replaces that part of the Showcase.
func (f *Feed) SetScreenshots(all []Screenshot) {
	var fresh []*etree.ProcInst
	for _, s := range all {
		fresh = append(fresh, newRecord("screenshot", attribute{"name", s.Name}, attribute{"sha256", s.SHA256},
			attribute{"width", strconv.FormatInt(s.Width, 10)}, attribute{"height", strconv.FormatInt(s.Height, 10)},
			attribute{"original", s.Original}, attribute{"since", s.Since}))
	}
	f.updateRecords("screenshot", fresh)
}

// updateRecords is replaceRecords, but leaves in their place those that would not change.
func (f *Feed) updateRecords(kind string, fresh []*etree.ProcInst) {
	same := func(old record, instruction *etree.ProcInst) bool { return old.instruction.Inst == instruction.Inst }
	if !slices.EqualFunc(records(f.root, kind), fresh, same) {
		f.replaceRecords(kind, fresh)
	}
}
