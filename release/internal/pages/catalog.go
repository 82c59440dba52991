package pages

import (
	"encoding/xml"
	"fmt"
	"slices"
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
