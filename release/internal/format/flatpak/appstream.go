package flatpak

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/recipe/license"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// Release is a version in the project's history.
type Release struct {
	// Version is as Zero Install has it.
	Version, Notes string
	Time           time.Time
	Stable         bool
}

// ReleaseOf is the recipe's own version, released at a time.
func ReleaseOf(r *recipe.Recipe, when time.Time) Release {
	return Release{Version: r.Version.Feed().String(), Time: when, Stable: r.Rating() == recipe.Stable}
}

type component struct {
	XMLName         xml.Name    `xml:"component"`
	Type            string      `xml:"type,attr,omitempty"`
	ID              string      `xml:"id"`
	Name            string      `xml:"name"`
	Summaries       []localised `xml:"summary"`
	MetadataLicense string      `xml:"metadata_license"`
	ProjectLicense  string      `xml:"project_license,omitempty"`
	Description     *prose      `xml:"description"`
	Launchable      *typed      `xml:"launchable"`
	URL             *typed      `xml:"url"`
	Developer       string      `xml:"developer_name,omitempty"`
	Categories      *categories `xml:"categories"`
	Provides        *provides   `xml:"provides"`
	Releases        []release   `xml:"releases>release"`
}

type (
	localised struct {
		Lang string `xml:"xml:lang,attr,omitempty"`
		Text string `xml:",chardata"`
	}
	typed struct {
		Type string `xml:"type,attr"`
		Text string `xml:",chardata"`
	}
	prose struct {
		Paragraphs []string `xml:"p"`
	}
	categories struct {
		Names []string `xml:"category"`
	}
	provides struct {
		Binary     string   `xml:"binary,omitempty"`
		MediaTypes []string `xml:"mediatype"`
	}
	release struct {
		Version     string `xml:"version,attr"`
		Date        string `xml:"date,attr"`
		Type        string `xml:"type,attr"`
		Description *prose `xml:"description"`
	}
)

var (
	// AppStream allows no URL in prose, so an address loses its scheme.
	scheme    = lazy.Regexp(`(https?|ftp)://`)
	paragraph = lazy.Regexp(`\n\s*\n|(?m)^\s*[-*+] `)
)

func oneLine(text string) string {
	return message.OneLine(scheme().ReplaceAllString(text, ""))
}

func proseOf(text string) *prose {
	var p prose
	for _, part := range paragraph().Split(text, -1) {
		if part = oneLine(part); part != "" {
			p.Paragraphs = append(p.Paragraphs, part)
		}
	}
	if p.Paragraphs == nil {
		return nil
	}
	return &p
}

func categoriesOf(r *recipe.Recipe) []string {
	names := feed.Categories(slices.Concat(r.Feed.Categories, r.Tags))
	if len(names) == 0 && r.Activity {
		return []string{"Education"}
	}
	if slices.Contains(names, "Audio") || slices.Contains(names, "Video") {
		return feed.Categories(append(names, "AudioVideo"))
	}
	return names
}

// Metainfo writes a recipe's AppStream file. history is newest first, and homepage stands in for the recipe's.
func Metainfo(
	r *recipe.Recipe, summaries []recipe.Translation, history []Release, homepage string, warn func(string),
) ([]byte, error) {
	c := component{
		ID: r.ApplicationID(), Name: oneLine(r.Name), MetadataLicense: "CC0-1.0", Developer: oneLine(r.Feed.Publisher),
		Summaries:   []localised{{"", strings.TrimSuffix(oneLine(r.Summary), ".")}},
		Description: cmp.Or(proseOf(feed.PlainText(r.Description)), proseOf(r.Name)),
	}
	if c.ID == "" {
		return nil, errNoID
	}
	for _, t := range summaries {
		c.Summaries = append(c.Summaries, localised{t.Lang, oneLine(t.Text)})
	}
	var unknown []string
	if c.ProjectLicense, unknown = license.SPDX(r.License); c.ProjectLicense == "" {
		warn(fmt.Sprintf("the metainfo has no project_license, "+
			"because the recipe's is absent or has no SPDX form: %q", unknown))
	}
	if recipe.IsWebURL(r.Homepage) {
		homepage = r.Homepage
	}
	if homepage != "" {
		c.URL = &typed{"homepage", homepage}
	}
	if names := categoriesOf(r); len(names) > 0 {
		c.Categories = &categories{names}
	}
	switch {
	case r.Exec() == "":
	case r.Feed.NeedsTerminal:
		c.Type, c.Provides = "console-application", &provides{Command(r), r.MimeTypes}
	default:
		c.Type, c.Launchable = "desktop-application", &typed{"desktop-id", c.ID + ".desktop"}
		if len(r.MimeTypes) > 0 {
			c.Provides = &provides{MediaTypes: r.MimeTypes}
		}
	}
	for _, h := range history {
		// AppStream sorts what follows a tilde before the release itself.
		each := release{
			strings.NewReplacer("-pre", "~pre", "-rc", "~rc").Replace(h.Version),
			h.Time.Format(time.DateOnly), "development", proseOf(h.Notes),
		}
		if h.Stable {
			each.Type = "stable"
		}
		c.Releases = append(c.Releases, each)
	}
	body, err := xml.MarshalIndent(c, "", "  ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}
