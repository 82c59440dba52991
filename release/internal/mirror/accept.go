package mirror

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// offer is a feed of a source whose signature has been verified.
type offer struct {
	site.Believed
	signed *site.Signed
	home   site.Address
	// entry is nil for a feed that is new to the mirror.
	entry *entry
}

// accept verifies one feed of a source and all that is kept of it, and only then changes the draft.
func (r *run) accept(o *opened, name string, result *Result) error {
	f, etag, err := r.believe(o, name)
	if err != nil {
		return err
	}
	if f.entry != nil {
		if err := f.NotBefore(f.entry.SignedAt); err != nil {
			// A stick or a second mirror may lag, as long as it never went back itself.
			if seen := o.seen(f.URI()); seen.URI == "" || o.named || f.NotBefore(seen.SignedAt) != nil {
				return err
			}
			result.Notes = append(result.Notes, name+" is older than the mirror's")
			return nil
		}
	}
	old, err := r.previous(f)
	if err != nil {
		return err
	}
	files, err := r.gather(o, f, old, result)
	if err != nil {
		return err
	}
	edits := len(r.draft.Changed())
	for _, file := range files {
		if err := file.put(r.draft); err != nil {
			return err
		}
	}
	r.record(o, f, name, etag)
	if len(r.draft.Changed()) > edits {
		r.changed = true
		result.Changes = append(result.Changes, describeChange(name, f, old))
	}
	for _, uri := range slices.Concat(f.Interfaces(), f.Metadata().Feeds) {
		if neighbour, ok := o.nameOf(f.home, uri); ok && !slices.Contains(o.names, neighbour) {
			o.names = append(o.names, neighbour)
		} else if !ok && old == nil && r.state.find(func(e *entry) bool { return e.URI == uri }) == nil {
			result.Notes = append(result.Notes, fmt.Sprintf("%s needs %s, which is on another site; add it as a source to mirror it too", name, uri))
		}
	}
	return nil
}

// nameOf is the path at which the source would have another feed of the same site.
func (o *opened) nameOf(home site.Address, uri string) (string, bool) {
	name, ok := home.Path(uri)
	if o.place.Files != nil && ok && !site.IsFeedPath(name) {
		return site.Find(o.place.Files, home, uri)
	}
	return name, ok
}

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
	if own, _ := f.home.Path(uri); own != path.Base(name) && site.UpstreamPath(uri) != name && !isCopy(o, uri) {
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
	if f.Believed, err = f.signed.Believe(trust, true); errors.Is(err, sign.ErrUnknownKey) {
		err = fmt.Errorf("%w, and no pinned key announced it; if you have checked that key, give it with --key", err)
	}
	return f, etag, err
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

// record notes an accepted feed in the state.
func (r *run) record(o *opened, f offer, name, etag string) {
	e := f.entry
	if e == nil {
		e = &entry{Path: r.freePath(f.URI(), !site.IsFeedPath(name) && strings.Contains(name, "/") && len(f.Implementations()) == 0)}
		r.state.Feeds = append(r.state.Feeds, e)
	}
	e.URI, e.Pins, e.SignedAt = f.URI(), f.Pins, f.SignedAt.Unix()
	o.see(sighting{e.URI, e.SignedAt, etag})
}

// freePath chooses a feed's place on the mirror's own site. Two sites may each have one of its name.
func (r *run) freePath(uri string, isPackage bool) string {
	own, _ := site.AddressOf(uri).Path(uri)
	name := strings.TrimSuffix(own, ".xml")
	if recipe.CheckContext(name) != nil {
		name = "feed"
	}
	place := site.FeedPath
	if isPackage {
		place = site.PackagePath
	}
	for n, candidate := 2, place(name); ; n, candidate = n+1, place(fmt.Sprint(name, "@", n)) {
		if r.state.find(func(e *entry) bool { return strings.EqualFold(e.Path, candidate) }) == nil {
			return candidate
		}
	}
}

func describeChange(name string, f offer, old *feed.Feed) string {
	if old == nil {
		return fmt.Sprintf("%s is new, signed by %s", name, f.Pins[0])
	}
	var added []string
	for _, release := range f.Releases() {
		if _, had := feed.Find(old.Releases(), release.Version); !had {
			added = append(added, release.Name())
		}
	}
	if len(added) == 0 {
		return name + " is updated"
	}
	return name + " has version " + strings.Join(added, ", ")
}
