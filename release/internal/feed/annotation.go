package feed

import (
	"slices"
	"strconv"

	"github.com/beevik/etree"
)

// Endorsement is one key's signed word that another may sign this feed.
type Endorsement struct{ By, Key, Signature string }

// Endorsements lists the feed's endorsements, oldest first.
func (f *Feed) Endorsements() []Endorsement {
	var all []Endorsement
	for _, r := range records(f.root, "endorse") {
		all = append(all, Endorsement{r.get("by"), r.get("key"), r.get("signature")})
	}
	return all
}

// SetEndorsements replaces the feed's endorsements.
func (f *Feed) SetEndorsements(all []Endorsement) {
	if slices.Equal(all, f.Endorsements()) {
		return
	}
	var fresh []*etree.ProcInst
	for _, e := range all {
		fresh = append(fresh,
			newRecord("endorse", attribute{"by", e.By}, attribute{"key", e.Key}, attribute{"signature", e.Signature}))
	}
	f.replaceRecords("endorse", fresh)
}

// Mirror is a further place that holds the site: on the web, or as a git repository.
type Mirror struct{ Web, Git string }

// Mirrors lists the mirrors that the feed names.
func (f *Feed) Mirrors() []Mirror {
	var all []Mirror
	for _, r := range records(f.root, "mirror") {
		all = append(all, Mirror{r.get("href"), r.get("git")})
	}
	return all
}

// SetMirrors replaces the mirrors that the feed names.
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

// Rehost marks the feed as a mirror's edition, and drops what only its publisher can say.
// Such a feed may drop any version, so every reader understands its removals.
func (f *Feed) Rehost() {
	f.SetMirrors(nil)
	f.SetEndorsements(nil)
	f.replaceRecords("feed", []*etree.ProcInst{
		newRecord("feed", attribute{"format", strconv.Itoa(firstFormat)}, attribute{"rehosted", "yes"}),
	})
}

// Rehosted reports whether the feed is a mirror's edition, which may drop versions.
func (f *Feed) Rehosted() bool {
	return slices.ContainsFunc(records(f.root, "feed"), func(r record) bool { return r.get("rehosted") != "" })
}
