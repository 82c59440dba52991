package pages

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
)

// catalog is in Zero Install's catalog format, with one extension element for each project.
type catalog struct {
	XMLName xml.Name       `xml:"http://0install.de/schema/injector/catalog catalog"`
	Mark    string         `xml:"xmlns:sweets,attr"`
	Entries []catalogEntry `xml:"http://zero-install.sourceforge.net/2004/injector/interface interface"`
}

type catalogEntry struct {
	URI     string  `xml:"uri,attr"`
	Name    string  `xml:"name"`
	Summary string  `xml:"summary"`
	Project Project `xml:"urn:git-sweets:site:1 project"`
}

// Catalog writes catalog.xml, without its signature.
func Catalog(projects []Project) ([]byte, error) {
	c := catalog{Mark: Mark}
	for _, p := range projects {
		c.Entries = append(c.Entries, catalogEntry{p.URI, p.Name, p.Summary, p})
	}
	return marshal(c)
}

// ParseCatalog is the reverse of Catalog.
func ParseCatalog(data []byte) ([]Project, error) {
	var c catalog
	if err := xml.Unmarshal(data, &c); err != nil {
		return nil, fmt.Errorf("catalog.xml is not a catalog: %w", err)
	}
	projects := make([]Project, len(c.Entries))
	for i, e := range c.Entries {
		projects[i] = e.Project
		projects[i].URI, projects[i].Name, projects[i].Summary = e.URI, e.Name, e.Summary
	}
	return projects, nil
}

func marshal[T catalog | atom](document T) ([]byte, error) {
	body, err := xml.MarshalIndent(document, "", " ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}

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
func Atom(projects []Project) ([]byte, error) {
	a := atom{ID: Mark, Title: title(projects), Updated: "1970-01-01T00:00:00Z"}
	a.Generator.URI, a.Generator.Name = Mark, "git-sweets"
	for _, p := range projects {
		for _, r := range p.Recent {
			e := atomEntry{ID: p.URI + "#" + r.Version, Title: p.Name + " " + r.Version, Updated: r.Time, Author: p.Name, Summary: p.Summary}
			e.Link.Href = href(p.Page()) + "#v" + r.Version
			a.Entries = append(a.Entries, e)
		}
		a.ID = p.URI[:strings.LastIndexByte(p.URI, '/')+1] + AtomFile
	}
	slices.SortStableFunc(a.Entries, func(x, y atomEntry) int { return strings.Compare(y.Updated, x.Updated) })
	if a.Entries = a.Entries[:min(len(a.Entries), maxEntries)]; len(a.Entries) > 0 {
		a.Updated = a.Entries[0].Updated
	}
	return marshal(a)
}
