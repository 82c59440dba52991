package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// copyOf is somewhere that may have a feed.
type copyOf struct {
	place fetch.Place
	name  string
	// isOwn is set for the feed's own address.
	isOwn bool
}

// copiesOf lists where to look for a feed that another names:
// first where that came from, which may be a school's mirror.
func copiesOf(uri string, by loaded, known pin) (all []copyOf) {
	home := site.AddressOf(by.URI())
	add := func(place fetch.Place) {
		if name, onSite := home.Path(uri); onSite {
			all = append(all, copyOf{place: place, name: name})
		}
		all = append(all, copyOf{place: place, name: site.UpstreamPath(uri)})
	}
	if near := by.places[0]; near.URL != home {
		add(near)
	}
	own, name := fetch.FeedAt(uri)
	all = append(all, copyOf{own, name, true})
	for _, mirror := range fetch.MirrorsOf(by.Feed) {
		if mirror.URL != by.places[0].URL {
			add(mirror)
		}
	}
	for _, mirror := range known.Mirrors {
		all = append(all, copyOf{place: fetch.Place{URL: site.Address(mirror)}, name: name})
	}
	return all
}

// loadRelated gets, verifies and pins a feed that another imports or depends on.
func (o Options) loadRelated(ctx context.Context, uri string, by loaded, imported bool) (loaded, error) {
	if f, done := o.related[uri]; done {
		return f, nil
	} else if o.build.isOnOwnSite(uri) {
		return o.build.loadFromOwnSite(uri)
	} else if !recipe.IsWebURL(uri) {
		return loaded{}, fmt.Errorf("%q is not the address of a feed", uri)
	}
	known, err := o.readPin(uri)
	if err != nil {
		return loaded{}, err
	}
	var failure, refusal error
	for _, at := range copiesOf(uri, by, known) {
		signed, keep, err := o.read(ctx, at.place, at.name)
		if err != nil {
			if at.isOwn {
				failure = hint.Errorf("%w: %w", errNoFeed, err).Hint("Try again, or leave it out with --no-deps.")
			}
			continue
		}
		f, err := o.verifyRelated(ctx, signed, uri, known, o.keysFor(signed, uri, known, by, imported), at.place)
		if err == nil {
			keep()
			f.places = placesOf(f.Feed, at.place)
			o.related[uri] = f
			return f, nil
		}
		// A copy may be behind, or be another site's feed of the same name. What the feed's own address has is final.
		if refusal = fmt.Errorf("%s: %w", uri, err); at.isOwn {
			break
		}
	}
	return loaded{}, cmp.Or(refusal, failure)
}

func (o Options) verifyRelated(
	ctx context.Context, signed *trust.Signed, uri string, known pin, keys sign.Trust, place fetch.Place,
) (loaded, error) {
	claimed, err := signed.Claimed()
	if err != nil {
		return loaded{}, err
	}
	if signed.CheckIdentity(claimed, trust.Expected{URI: uri, MayHaveMoved: true}) != nil {
		return loaded{}, fmt.Errorf("it is the feed of something else: its uri is %q", claimed.URI())
	}
	f, err := o.verifyPinned(ctx, signed, uri, known, keys, place)
	if errors.Is(err, sign.ErrUnknownKey) && keys.Pinned() {
		err = hint.Wrap(err).Hint("If you have checked that key, give it with a further --key.")
	}
	return f, err
}

// keysFor returns the keys that must have signed a feed that another names. With none, its pin decides.
func (o Options) keysFor(signed *trust.Signed, uri string, known pin, by loaded, imported bool) sign.Trust {
	signs := func(keys sign.Trust) bool {
		_, err := signed.VerifyPinned(keys, trust.FollowEndorsements)
		return keys.Pinned() && err == nil
	}
	_, onSite := site.AddressOf(by.URI()).Path(uri)
	claimed, _ := signed.Claimed() // verifyRelated reports a feed that cannot be read.
	// One that only names packages is shared by a site's projects, and signed by whichever needed it first.
	isShared := onSite && claimed != nil && claimed.OnlyNamesPackages()
	switch vouched := (sign.Trust{Fingerprints: by.Pins}); {
	case signs(sign.Trust{Fingerprints: known.Keys}):
	case signs(o.Keys):
		return o.Keys
	case known.URI == "" && (imported || signs(vouched)), isShared && signs(vouched):
		return vouched
	case known.URI == "" && onSite && !isShared:
		// Whoever has demanded a key does not take this site at its word.
		return o.Keys
	}
	return sign.Trust{}
}
