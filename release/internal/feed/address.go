package feed

import (
	"slices"

	"github.com/beevik/etree"
)

// Relocate gives the feed another uri, and passes every address in it through move.
func (f *Feed) Relocate(uri string, move func(address string) string) {
	f.releases = nil
	// Relative addresses are read against the old uri.
	defer f.root.CreateAttr("uri", uri)
	for _, e := range children(f.root, "feed-for") {
		if attr(e, "interface") == uri {
			remove(f.root, e)
		}
	}
	var walk func(parent *etree.Element)
	walk = func(parent *etree.Element) {
		for _, r := range records(parent, "file") {
			if href := move(r.get("href")); href != r.get("href") {
				r.set("href", href)
				r.set("store", "")
			}
		}
		for _, e := range parent.ChildElements() {
			for _, name := range []string{"href", "src", "interface"} {
				if address := attr(e, name); address != "" && e.Tag != "feed-for" {
					e.CreateAttr(name, move(resolve(e, address)))
				}
			}
			walk(e)
		}
	}
	walk(f.root)
}

// Forwarder is the feed for an address that this one had before. Besides saying
// so, it imports this one, so that its users go on getting releases.
func (f *Feed) Forwarder(old string) *Feed {
	stub, m := New(old), f.Metadata()
	stub.Describe(Metadata{Name: m.Name, Summary: m.Summary, Feeds: []string{f.URI()}})
	stub.SetReplacedBy(f.URI())
	stub.SetEndorsements(f.Endorsements())
	return stub
}

// Interfaces lists the feeds that this one depends on, each once.
func (f *Feed) Interfaces() []string {
	var uris []string
	var walk func(parent *etree.Element)
	walk = func(parent *etree.Element) {
		for _, e := range parent.ChildElements() {
			if uri := attr(e, "interface"); uri != "" && parent != f.root {
				uris = append(uris, uri)
			}
			walk(e)
		}
	}
	walk(f.root)
	slices.Sort(uris)
	return slices.Compact(uris)
}

// ReplacedBy is the address that the feed has moved to, or "".
func (f *Feed) ReplacedBy() string {
	for _, e := range children(f.root, "replaced-by") {
		return attr(e, "interface")
	}
	return ""
}

// SetReplacedBy names the feed that takes this one's place. With "", there is none.
func (f *Feed) SetReplacedBy(uri string) {
	if uri != "" {
		f.put(f.element("replaced-by", attribute{"interface", uri}), func(_, _ *etree.Element) bool { return true })
		return
	}
	for _, e := range children(f.root, "replaced-by") {
		remove(f.root, e)
	}
}
