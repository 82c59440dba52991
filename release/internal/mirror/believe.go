package mirror

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// believe reads a feed, and verifies it against the keys pinned for it. A feed
// that is new to a known source must be signed by one of that source's keys.
func (r *run) believe(o *opened, name string) (f offer, etag string, err error) {
	if f.signed, etag, err = r.read(o, name); errors.Is(err, fs.ErrNotExist) {
		return f, "", errors.New("it is missing")
	} else if err != nil {
		return f, "", err
	}
	claimed, err := feed.Parse(f.signed.XML)
	if err != nil {
		return f, "", err
	}
	uri := claimed.URI()
	if f.home = site.AddressOf(uri); !recipe.IsWebURL(uri) {
		return f, "", fmt.Errorf("its uri, %q, is not a web address", uri)
	}
	if site.NameOf(uri) != path.Base(name) && site.UpstreamPath(uri) != name && !isCopy(o, uri) {
		return f, "", fmt.Errorf("it is the feed of something else: %s", uri)
	}
	f.entry = r.state.find(func(e *entry) bool { return site.UpstreamPath(e.URI) == site.UpstreamPath(uri) })
	if f.entry == nil && site.IsFeedPath(name) {
		// The site may have moved.
		f.entry = r.state.find(func(e *entry) bool {
			return o.seen(e.URI).URI != "" && slices.Contains(claimed.Metadata().FeedFor, e.URI)
		})
	}
	trust := sign.Trust{Fingerprints: slices.Clone(o.Keys)}
	for _, e := range r.state.Feeds {
		if e == f.entry || f.entry == nil && !o.first && o.seen(e.URI).URI != "" {
			trust.Fingerprints = append(trust.Fingerprints, e.Pins...)
		}
	}
	// A key that was given once must not outlive its rotation.
	if f.entry != nil {
		trust.Fingerprints = slices.Concat(f.entry.Pins, slices.DeleteFunc(slices.Clone(r.Keys), func(key string) bool { return !slices.Contains(o.Keys, key) }))
	}
	f.Believed, err = f.signed.Believe(trust, true)
	if errors.Is(err, sign.ErrUnknownKey) && !site.IsFeedPath(name) {
		trust.Fingerprints = append(trust.Fingerprints, successors(o.dependants[name], trust)...)
		f.Believed, err = f.signed.Believe(trust, true)
	}
	if errors.Is(err, sign.ErrUnknownKey) {
		err = fmt.Errorf("%w, and no pinned key announced it; if you have checked that key, give it with --key", err)
	}
	return f, etag, err
}

// successors lists the keys to which trusted ones have handed on some projects. A
// package feed changes keys with a project that needs it, and may hold no endorsement itself.
func successors(projects []*site.Signed, trust sign.Trust) []string {
	var keys []string
	for _, project := range projects {
		if believed, err := project.Believe(trust, true); err == nil {
			keys = append(keys, believed.Signers...)
		}
	}
	return keys
}

// isCopy reports whether the source is a mirror, which may have had to give a feed another name.
func isCopy(o *opened, uri string) bool {
	if o.place.Files == nil {
		return false
	}
	name, _ := site.Find(o.place.Files, "", uri)
	return name == site.UpstreamPath(uri)
}

// previous returns the mirror's copy of a feed, or nil. It refuses an offer that changes what that published.
func (r *run) previous(f offer) (*feed.Feed, error) {
	if f.entry == nil {
		return nil, nil
	}
	old, err := r.draft.Claimed(site.UpstreamPath(f.entry.URI))
	if old == nil {
		return nil, err
	}
	now := map[string]feed.Implementation{}
	for _, impl := range f.Implementations() {
		now[impl.ID] = impl
	}
	for _, was := range old.Implementations() {
		impl, still := now[was.ID]
		switch {
		case !still && f.ReplacedBy() != "":
			return nil, fmt.Errorf("it has moved to %s; add that as a source", f.ReplacedBy())
		// Other tools prune their feeds. git-sweets never does, unless it re-hosts.
		case !still && was.Origin.Commit != "" && !f.Rehosted():
			return nil, fmt.Errorf("it is a rollback: version %s is gone from it", was.Version)
		case still && !sameContent(was, impl):
			return nil, fmt.Errorf("an archive of version %s has changed since it was published", was.Version)
		}
	}
	return old, nil
}

func sameContent(was, now feed.Implementation) bool {
	wasAlgorithm, wasDigest := was.BestDigest()
	algorithm, digest := now.BestDigest()
	return (algorithm != wasAlgorithm || digest == wasDigest) &&
		slices.EqualFunc(was.Files, now.Files, func(a, b feed.File) bool { return a.SHA256 == b.SHA256 })
}
