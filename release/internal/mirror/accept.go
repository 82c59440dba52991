package mirror

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
)

// verifiedFeed is a feed of a source whose signature has been verified.
type verifiedFeed struct {
	trust.Verified
	signed *trust.Signed
	home   site.Address
	// entry is nil for a feed that is new to the mirror.
	entry *entry
	// old is the mirror's copy of the feed, or nil.
	old *feed.Feed
	// stale has the addresses whose copy in the mirror belongs to what the feed no longer offers.
	stale map[string]bool
	// earlier has the files of old by checksum. isMirrored reports whether the source is a mirror of the feed's site.
	earlier    func() map[string]feed.File
	isMirrored func() bool
}

// accept verifies one feed of a source and all that is kept of it, and only then changes the draft.
func (r *syncRun) accept(o *openedSource, name string, result *Result) error {
	// Reading may turn to one of the feed's mirrors, which then serves all that goes with it.
	defer func(place fetch.Place) { o.place = place }(o.place)
	f, validators, err := r.verifyPinned(o, name)
	if err != nil {
		return err
	}
	// Feeds that others depend on are kept until the end of the sync.
	defer f.signed.Forget()
	var old *feed.Feed
	if f.entry != nil {
		if old, err = r.editor.Claimed(site.UpstreamPath(f.entry.URI)); err != nil {
			return err
		}
		seen := trust.Seen{Resets: f.entry.Resets, SignedAt: time.Unix(f.entry.SignedAt, 0), Feed: old}
		if r.startsAfresh(o, f) {
			result.Notes = append(result.Notes, name+" starts afresh with the key given, in place of "+f.entry.Pins[0])
			seen = trust.Seen{}
		}
		f.old, f.stale = old, staleFiles(old, f.Feed)
		err := trust.CheckRollback(seen, f.Verified)
		if errors.Is(err, trust.ErrOlder) && o.isLaggingSource(f) {
			result.Notes = append(result.Notes, name+" is older than the mirror's")
			return nil
		} else if err != nil {
			return err
		}
	}
	f.earlier = sync.OnceValue(func() map[string]feed.File { return byChecksum(old) })
	f.isMirrored = sync.OnceValue(func() bool { return f.signed.IsMirrored(o.place.FS(r.ctx), f.URI()) })
	files, err := r.gather(o, f, old, result)
	if err != nil {
		return err
	}
	edits := len(r.draft.Changed())
	for _, file := range files {
		if err := file.put(r.draft); err != nil {
			return err
		}
		if file.path != "" {
			r.stored = append(r.stored, file.path)
		}
	}
	r.record(o, f, name, validators)
	if len(r.draft.Changed()) > edits {
		r.changed = true
		result.Changes = append(result.Changes, describeChange(name, f, old))
	}
	for _, uri := range slices.Concat(f.Interfaces(), f.Metadata().Feeds) {
		if neighbour, ok := o.nameOf(f.home, uri); ok {
			o.dependants[neighbour] = append(o.dependants[neighbour], f.signed)
			if !slices.Contains(o.names, neighbour) {
				o.names = append(o.names, neighbour)
			}
		} else if old == nil && r.state.find(func(e *entry) bool { return e.URI == uri }) == nil {
			result.Notes = append(result.Notes,
				fmt.Sprintf("%s needs %s, which is on another site; add it as a source to mirror it too", name, uri))
		}
	}
	return nil
}

// isLaggingSource reports whether an old feed comes from a known source that never
// had a later one, such as a stick or a second mirror. That is no attack.
func (o *openedSource) isLaggingSource(f verifiedFeed) bool {
	last := o.seen(f.URI())
	return last.URI != "" && !o.named &&
		trust.CheckRollback(trust.Seen{Resets: last.Resets, SignedAt: time.Unix(last.SignedAt, 0)}, f.Verified) == nil
}

// nameOf is the path at which the source would have another feed of the same site.
func (o *openedSource) nameOf(home site.Address, uri string) (string, bool) {
	name, ok := home.Path(uri)
	if o.place.Files != nil && ok && !site.IsFeedPath(name) {
		return site.Find(o.place.Files, home, uri)
	}
	return name, ok
}

// record notes an accepted feed in the state.
func (r *syncRun) record(o *openedSource, f verifiedFeed, name string, validators fetch.Validators) {
	e := f.entry
	if e == nil {
		shared := !site.IsFeedPath(name) && strings.Contains(name, "/") && len(f.Implementations()) == 0
		e = &entry{Path: r.freePath(f.URI(), shared)}
		r.state.Feeds = append(r.state.Feeds, e)
	}
	e.URI, e.Pins, e.SignedAt, e.Resets = f.URI(), f.Pins, f.SignedAt.Unix(), f.Resets
	o.remember(lastSeen{e.URI, e.SignedAt, name, validators, e.Resets})
}

// freePath chooses a feed's place on the mirror's own site. Two sites may each have one of its name.
func (r *syncRun) freePath(uri string, isPackage bool) string {
	name := strings.TrimSuffix(site.NameOf(uri), ".xml")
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

func describeChange(name string, f verifiedFeed, old *feed.Feed) string {
	if old == nil {
		return fmt.Sprintf("%s is new, signed by %s", name, f.Pins[0])
	}
	var added []string
	for _, release := range f.Releases() {
		if _, had := feed.Find(old.Releases(), release.Version); !had {
			added = append(added, release.Name())
		}
	}
	var news []string
	if len(added) > 0 {
		news = append(news, name+" has version "+strings.Join(added, ", "))
	}
	for _, removal := range f.Removals() {
		if _, known := old.Removed(removal.Version, removal.Arch); !known {
			news = append(news, "in "+name+", "+removal.String())
		}
	}
	return cmp.Or(strings.Join(news, "; "), name+" is updated")
}

// staleFiles finds the addresses that a feed has used again for other content, as it may after a fresh start.
func staleFiles(old, now *feed.Feed) map[string]bool {
	had, stale := map[string]feed.File{}, map[string]bool{}
	if old == nil {
		return stale
	}
	for _, impl := range old.Implementations() {
		for _, file := range impl.Files {
			had[file.Href] = file
		}
	}
	for _, impl := range now.Implementations() {
		for _, file := range impl.Files {
			if was, known := had[file.Href]; known && was != file {
				stale[file.Href] = true
			}
		}
	}
	return stale
}
