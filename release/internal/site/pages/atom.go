package pages

import (
	"encoding/xml"
	"slices"
	"strings"

	"git-sweets/release/internal/site/catalog"
)

// AtomFile lists the site's latest releases.
const AtomFile = "releases.atom"

// maxEntries is how many it lists.
const maxEntries = 50

type atom struct {
	XMLName   xml.Name `xml:"http://www.w3.org/2005/Atom feed"`
	Generator struct {
		URI  string `xml:"uri,attr"`
		Name string `xml:",chardata"`
	} `xml:"generator"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated string      `xml:"updated"`
	Entries []atomEntry `xml:"entry"`
}

type atomEntry struct {
	ID      string `xml:"id"`
	Title   string `xml:"title"`
	Updated string `xml:"updated"`
	Author  string `xml:"author>name"`
	Summary string `xml:"summary"`
	Link    struct {
		Href string `xml:"href,attr"`
	} `xml:"link"`
}

// Atom writes the feed of releases.
func Atom(c catalog.Catalog) ([]byte, error) {
	a := atom{ID: catalog.Mark, Title: title(c), Updated: "1970-01-01T00:00:00Z"}
	a.Generator.URI, a.Generator.Name = catalog.Mark, "git-sweets"
	for _, p := range c.Projects {
		for _, r := range p.Recent {
			e := atomEntry{
				ID: p.URI + "#" + r.Version, Title: p.Name + " " + r.Version, Updated: r.Time,
				Author: p.Name, Summary: p.Summary,
			}
			e.Link.Href = href(p.Page()) + "#v" + r.Version
			a.Entries = append(a.Entries, e)
		}
		a.ID = p.URI[:strings.LastIndexByte(p.URI, '/')+1] + AtomFile
	}
	slices.SortStableFunc(a.Entries, func(x, y atomEntry) int { return strings.Compare(y.Updated, x.Updated) })
	if a.Entries = a.Entries[:min(len(a.Entries), maxEntries)]; len(a.Entries) > 0 {
		a.Updated = a.Entries[0].Updated
	}
	body, err := xml.MarshalIndent(a, "", " ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}
