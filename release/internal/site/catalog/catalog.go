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

// Catalog is a site's. Its Title is "" unless a setting has given one.
type Catalog struct {
	Title    string
	Projects []Project
}

// Project is what the catalog and the index say of one feed. Paths are from the site's root.
type Project struct {
	URI     string `xml:"-"`
	Name    string `xml:"-"`
	Summary string `xml:"-"`
	Feed    string `xml:"feed,attr"`
	// Blob names the feed's content as git does.
	Blob string `xml:"blob,attr"`
	Icon string `xml:"icon,attr,omitempty"`
	// Version is the one that a client would pick, or "". Bundle is its .xo for every
	// machine, or BundleURL if that is in a store.
	Version    string `xml:"version,attr,omitempty"`
	Stability  string `xml:"stability,attr,omitempty"`
	Bundle     string `xml:"bundle,attr,omitempty"`
	BundleURL  string `xml:"bundle-url,attr,omitempty"`
	BundleSize int64  `xml:"bundle-size,attr,omitempty"`
	// Systems has the architectures, if Version is not for every machine. Tags are the project's categories.
	// Both are separated by semicolons.
	Systems      string `xml:"systems,attr,omitempty"`
	Tags         string `xml:"tags,attr,omitempty"`
	NeedsPython2 bool   `xml:"python2,attr,omitempty"`
	// CPUs are those of an activity's ready-made libraries, separated by semicolons.
	CPUs string `xml:"cpus,attr,omitempty"`
	// Withdrawn is set if every version has been removed. It stays listed, so that mirrors learn of that.
	Withdrawn bool `xml:"withdrawn,attr,omitempty"`
	// LargeIcon is set if the icon is too large for the index.
	LargeIcon bool `xml:"large-icon,attr,omitempty"`
	// Translations is a hash of the translated names and summaries, or "" if there are none.
	Translations string `xml:"translations,attr,omitempty"`
	// ScriptFeeds has the other feeds that its install.sh was made from, separated by slashes.
	ScriptFeeds string `xml:"script-feeds,attr,omitempty"`
	// Layout names the templates that its page was written with.
	Layout string   `xml:"layout,attr,omitempty"`
	Recent []Recent `xml:"release"`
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
	// encoding/xml writes a prefix only as a part of the name, and reads one only as a namespace.
	Title     string  `xml:"sweets:title,attr,omitempty"`
	ReadTitle string  `xml:"urn:git-sweets:site:1 title,attr,omitempty"`
	Entries   []entry `xml:"http://zero-install.sourceforge.net/2004/injector/interface interface"`
}

type entry struct {
	URI     string  `xml:"uri,attr"`
	Name    string  `xml:"name"`
	Summary string  `xml:"summary"`
	Project Project `xml:"urn:git-sweets:site:1 project"`
}

// Marshal writes catalog.xml, without its signature.
func Marshal(catalog Catalog) ([]byte, error) {
	c := document{Mark: Mark, Title: catalog.Title}
	for _, p := range catalog.Projects {
		c.Entries = append(c.Entries, entry{p.URI, p.Name, p.Summary, p})
	}
	body, err := xml.MarshalIndent(c, "", " ")
	return slices.Concat([]byte(xml.Header), body, []byte("\n")), err
}

// Parse is the reverse of Marshal.
func Parse(data []byte) (Catalog, error) {
	if err := feed.CheckSize(data); err != nil {
		return Catalog{}, fmt.Errorf("catalog.xml: %w", err)
	}
	var c document
	if err := xml.Unmarshal(data, &c); err != nil {
		return Catalog{}, fmt.Errorf("catalog.xml is not a catalog: %w", err)
	}
	projects := make([]Project, len(c.Entries))
	for i, e := range c.Entries {
		projects[i] = e.Project
		projects[i].URI, projects[i].Name, projects[i].Summary = e.URI, e.Name, e.Summary
	}
	return Catalog{c.ReadTitle, projects}, nil
}

// Read lists the projects that a site's catalog names, on the site's own word.
func Read(files fs.FS) ([]Project, error) {
	data, err := site.ReadFile(files, site.CatalogFile, feed.MaxSize)
	if err != nil {
		return nil, err
	}
	data, _, _ = sign.SplitFeed(data) // An exact mirror's catalog has no signature.
	c, err := Parse(data)
	return slices.DeleteFunc(c.Projects, func(p Project) bool { return !site.IsFeedPath(p.Feed) }), err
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
