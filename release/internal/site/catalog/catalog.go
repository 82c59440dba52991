// Package catalog reads and writes catalog.xml, a site's list of its projects.
package catalog

import (
	"encoding/xml"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// Mark stands near the start of the catalog and of every page, and tells them from a site owner's own.
const Mark = "urn:git-sweets:site:1"

// Project is what the catalog and the index say of one feed. Paths are from the site's root.
type Project struct {
	URI     string `xml:"-"`
	Name    string `xml:"-"`
	Summary string `xml:"-"`
	Feed    string `xml:"feed,attr"`
	// Blob names the feed's content as git does.
	Blob string `xml:"blob,attr"`
	Icon string `xml:"icon,attr,omitempty"`
	// Version is the one that a client would pick, or "". Bundle is its .xo, or BundleURL if that is in a store.
	Version    string   `xml:"version,attr,omitempty"`
	Stability  string   `xml:"stability,attr,omitempty"`
	Bundle     string   `xml:"bundle,attr,omitempty"`
	BundleURL  string   `xml:"bundle-url,attr,omitempty"`
	BundleSize int64    `xml:"bundle-size,attr,omitempty"`
	Recent     []Recent `xml:"release"`
}

// Recent is a version, with its time in RFC 3339 form.
type Recent struct {
	Version string `xml:"version,attr"`
	Time    string `xml:"time,attr"`
}

// ID is the project's context.
func (p Project) ID() string { return strings.TrimSuffix(p.Feed, ".xml") }

// Page is the path of the project's page.
func (p Project) Page() string { return site.PagePath(p.Feed) }

// document is in Zero Install's catalog format, with one extension element for each project.
type document struct {
	XMLName xml.Name `xml:"http://0install.de/schema/injector/catalog catalog"`
	Mark    string   `xml:"xmlns:sweets,attr"`
	Entries []entry  `xml:"http://zero-install.sourceforge.net/2004/injector/interface interface"`
}

type entry struct {
	URI     string  `xml:"uri,attr"`
	Name    string  `xml:"name"`
	Summary string  `xml:"summary"`
	Project Project `xml:"urn:git-sweets:site:1 project"`
}

// Marshal writes catalog.xml, without its signature.
func Marshal(projects []Project) ([]byte, error) {
	c := document{Mark: Mark}
	for _, p := range projects {
		c.Entries = append(c.Entries, entry{p.URI, p.Name, p.Summary, p})
	}
	body, err := xml.MarshalIndent(c, "", " ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}

// Parse is the reverse of Marshal.
func Parse(data []byte) ([]Project, error) {
	if err := feed.CheckSize(data); err != nil {
		return nil, fmt.Errorf("catalog.xml: %w", err)
	}
	var c document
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

// Read lists the projects that a site's catalog names, on the site's own word.
func Read(files fs.FS) ([]Project, error) {
	data, err := site.ReadFile(files, site.CatalogFile, feed.MaxSize)
	if err != nil {
		return nil, err
	}
	data, _, _ = sign.SplitFeed(data) // An exact mirror's catalog has no signature.
	projects, err := Parse(data)
	return slices.DeleteFunc(projects, func(p Project) bool { return !site.IsFeedPath(p.Feed) }), err
}

// Feeds lists the paths of their feeds.
func Feeds(files fs.FS) ([]string, error) {
	projects, err := Read(files)
	var names []string
	for _, p := range projects {
		names = append(names, p.Feed)
	}
	return names, err
}
