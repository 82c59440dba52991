package feed

import (
	"slices"
	"strconv"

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
			r.set("href", move(r.get("href")))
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
	insert(stub.root, stub.end(), stub.element("replaced-by", attribute{"interface", f.URI()}))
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

// Endorsement is one key's signed word that another may sign this feed.
type Endorsement struct{ By, Key, Signature string }

// Endorsements lists them, oldest first.
func (f *Feed) Endorsements() []Endorsement {
	var all []Endorsement
	for _, r := range records(f.root, "endorse") {
		all = append(all, Endorsement{r.get("by"), r.get("key"), r.get("signature")})
	}
	return all
}

// SetEndorsements replaces them.
func (f *Feed) SetEndorsements(all []Endorsement) {
	if slices.Equal(all, f.Endorsements()) {
		return
	}
	var fresh []*etree.ProcInst
	for _, e := range all {
		fresh = append(fresh, newRecord("endorse", attribute{"by", e.By}, attribute{"key", e.Key}, attribute{"signature", e.Signature}))
	}
	f.replaceRecords("endorse", fresh)
}

// Mirror is a further place that holds the site: on the web, or as a git repository.
type Mirror struct{ Web, Git string }

// Mirrors lists them.
func (f *Feed) Mirrors() []Mirror {
	var all []Mirror
	for _, r := range records(f.root, "mirror") {
		all = append(all, Mirror{r.get("href"), r.get("git")})
	}
	return all
}

// SetMirrors replaces them.
func (f *Feed) SetMirrors(all []Mirror) {
	if slices.Equal(all, f.Mirrors()) {
		return
	}
	var fresh []*etree.ProcInst
	for _, m := range all {
		fresh = append(fresh, newRecord("mirror", attribute{"href", m.Web}, attribute{"git", m.Git}))
	}
	f.replaceRecords("mirror", fresh)
}

// ReplacedBy is the address that the feed has moved to, or "".
func (f *Feed) ReplacedBy() string {
	for _, e := range children(f.root, "replaced-by") {
		return attr(e, "interface")
	}
	return ""
}

// Rehost marks the feed as a mirror's edition, and drops what only its publisher can say.
func (f *Feed) Rehost() {
	f.SetMirrors(nil)
	f.SetEndorsements(nil)
	f.replaceRecords("feed", []*etree.ProcInst{newRecord("feed", attribute{"format", strconv.Itoa(Format)}, attribute{"rehosted", "yes"})})
}

// Rehosted reports whether the feed is a mirror's edition, which may drop versions.
func (f *Feed) Rehosted() bool {
	return slices.ContainsFunc(records(f.root, "feed"), func(r record) bool { return r.get("rehosted") != "" })
}

// replaceRecords puts the root's records of one kind at its start.
func (f *Feed) replaceRecords(kind string, fresh []*etree.ProcInst) {
	for _, r := range records(f.root, kind) {
		remove(f.root, r.instruction)
	}
	for _, instruction := range slices.Backward(fresh) {
		insert(f.root, 0, instruction)
	}
}
