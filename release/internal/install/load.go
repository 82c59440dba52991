package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/problem"
	"git-sweets/release/internal/retrieve"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/web"
	"git-sweets/sign"
)

// loaded is a verified feed, and where its files may be had.
type loaded struct {
	site.Believed
	places []retrieve.Place
}

// load gets a feed from its address or file, or else from the mirrors that it listed last time.
func (o Options) load(ctx context.Context, address string, trust sign.Trust) (loaded, error) {
	asked, err := readPin(address)
	if err != nil {
		return loaded{}, err
	}
	first, name := placeOf(address)
	places := []retrieve.Place{first}
	for _, mirror := range asked.Mirrors {
		places = append(places, retrieve.Place{URL: site.Address(mirror)})
	}
	var failure error
	for i, place := range places {
		if i > 0 {
			o.Warn(fmt.Sprintf("%s; trying %s", problem.Summary(failure), place.URL))
		}
		files := place.Files
		if files == nil {
			files = web.Site(ctx, place.URL)
		}
		signed, err := site.ReadSigned(files, name)
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("cannot get the feed: %w\nCheck its address, or give that of a mirror's copy.", err))
			continue
		}
		l, err := o.believe(ctx, signed, address, asked, trust)
		// A bad answer from the address itself is not to be passed over.
		if err != nil && i == 0 {
			return l, fmt.Errorf("%s: %w", address, err)
		} else if err != nil {
			o.Warn(fmt.Sprintf("%s: %s", place.URL, problem.Summary(err)))
			continue
		}
		l.places = placesOf(l.Feed, place)
		return l, nil
	}
	return loaded{}, failure
}

func placeOf(address string) (retrieve.Place, string) {
	if !recipe.IsWebURL(address) {
		return retrieve.Place{Files: os.DirFS(filepath.Dir(address))}, filepath.Base(address)
	}
	name, _ := site.AddressOf(address).Path(address)
	return retrieve.Place{URL: site.AddressOf(address)}, name
}

// placesOf starts with where the feed came from, which on a school's network is the near one.
func placesOf(f *feed.Feed, from retrieve.Place) []retrieve.Place {
	places := []retrieve.Place{from}
	if from.URL != site.AddressOf(f.URI()) {
		places = append(places, retrieve.Place{})
	}
	for _, mirror := range webMirrors(f) {
		if site.Address(mirror) != from.URL {
			places = append(places, retrieve.Place{URL: site.Address(mirror)})
		}
	}
	return places
}

func webMirrors(f *feed.Feed) []string {
	var addresses []string
	for _, m := range f.Mirrors() {
		if recipe.IsWebURL(m.Web) {
			addresses = append(addresses, m.Web)
		}
	}
	return addresses
}

// believe verifies a feed against the keys given or else those pinned, and pins it.
func (o Options) believe(ctx context.Context, signed *site.Signed, address string, asked pin, given sign.Trust) (loaded, error) {
	claimed, err := feed.Parse(signed.XML)
	if err != nil {
		return loaded{}, err
	}
	uri := claimed.URI()
	if home := site.AddressOf(uri); !recipe.IsWebURL(address) {
		signed.LookFurther(func(name string) (key []byte, err error) {
			for _, place := range placesOf(claimed, retrieve.Place{URL: home}) {
				if key, err = place.Read(ctx, home, home.URL(name), sign.MaxKeySize); err == nil {
					break
				}
			}
			return key, err
		})
	}
	own, err := readPin(uri)
	if err != nil {
		return loaded{}, err
	}
	// The pin of the address counts first: an impostor chooses its own uri.
	trust, known := given, asked
	if asked.URI == uri && own.URI != "" || asked.URI == "" {
		known = own
	}
	if !given.Pinned() {
		trust.Fingerprints = known.Keys
	}
	b, err := signed.Believe(trust, !given.Pinned())
	if errors.Is(err, sign.ErrUnknownKey) && len(known.Keys) > 0 && !given.Pinned() {
		err = fmt.Errorf("%w\nThe pinned key is %s. If the publisher has told you of a new one, give it with --key.", err, strings.Join(known.Keys, " or "))
	}
	if err != nil {
		return loaded{}, err
	}
	if name, _ := site.AddressOf(uri).Path(uri); !recipe.IsWebURL(uri) || name != path.Base(signed.Path) && recipe.IsWebURL(address) ||
		asked.URI != "" && asked.URI != uri && !slices.Contains(claimed.Metadata().FeedFor, asked.URI) && !given.Pinned() {
		return loaded{}, fmt.Errorf("it is the feed of something else: its uri is %q", uri)
	}
	if err := b.NotBefore(max(own.SignedAt, known.SignedAt)); err != nil {
		return loaded{}, fmt.Errorf("%w\nTry again when that copy has caught up, or use another.", err)
	}
	if !trust.Pinned() {
		o.Note(fmt.Sprintf("%s is new here, so its key is pinned on the site's own word: %s", uri, strings.Join(b.Pins, ", ")))
	}
	now := pin{URI: uri, Keys: b.Pins, SignedAt: b.SignedAt.Unix(), Mirrors: webMirrors(claimed), Installed: own.Installed}
	// Only a key that the uri's own pin allows, or that the user gave, may change that pin.
	if own.URI == "" || known.URI == uri || given.Pinned() {
		err = now.write(uri)
	}
	if now.Installed = nil; address != uri && err == nil {
		err = now.write(address)
	}
	return loaded{Believed: b}, err
}
