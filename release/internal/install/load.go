package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// loaded is a verified feed, and where its files may be had.
type loaded struct {
	trust.Verified
	signed *trust.Signed
	places []fetch.Place
}

var errNoFeed = errors.New("cannot get the feed")

// load gets a feed from its address or file, or else from the mirrors that it listed last time.
func (o Options) load(ctx context.Context, address string, given sign.Trust) (loaded, error) {
	there, err := o.readPin(address)
	if err != nil {
		return loaded{}, err
	}
	first, name := fetch.FeedAt(address)
	places := []fetch.Place{first}
	for _, mirror := range there.Mirrors {
		places = append(places, fetch.Place{URL: site.Address(mirror)})
	}
	var failure error
	for i, place := range places {
		if i > 0 {
			o.Log.Warn(fmt.Sprintf("%s; trying %s", failure.Error(), place.URL))
		}
		signed, keep, err := o.read(ctx, place, name)
		if err != nil {
			failure = cmp.Or[error](failure, hint.Errorf("%w: %w", errNoFeed, err).
				Hint("Check its address, or give that of a mirror's copy."))
			continue
		}
		l, err := o.verifyPinned(ctx, signed, address, there, given, place)
		// Mirrors are tried only when the address does not answer. A feed from it that fails verification is an error.
		if err != nil && i == 0 {
			return l, fmt.Errorf("%s: %w", address, err)
		} else if err != nil {
			o.Log.Warn(fmt.Sprintf("%s: %s", place.URL, err.Error()))
			continue
		}
		keep()
		l.places = placesOf(l.Feed, place)
		return l, nil
	}
	return loaded{}, failure
}

// placesOf starts with where the feed came from, which on a school's network is the near one.
func placesOf(f *feed.Feed, from fetch.Place) []fetch.Place {
	places := []fetch.Place{from}
	if from.URL != site.AddressOf(f.URI()) {
		places = append(places, fetch.Place{})
	}
	return append(places, slices.DeleteFunc(fetch.MirrorsOf(f), func(p fetch.Place) bool {
		return p.URL == from.URL
	})...)
}

// source is the feed's address, or the absolute path of its file.
func (o Options) source() (string, error) {
	address := o.Feed
	if !recipe.IsWebURL(address) {
		abs, err := filepath.Abs(address)
		if info, statErr := os.Stat(address); err != nil || statErr != nil || info.IsDir() {
			return "", hint.Errorf("%s is neither an http or https URL nor a file", address).
				Hint("Give a feed's address, which usually ends in .xml.")
		}
		address = abs
	}
	if _, isArchive := archive.FormatOf("", address); isArchive {
		return "", hint.Errorf("%s is not a feed, and only a feed is signed", o.Feed).
			Hint("Give the address that ends in .xml, from the project's page on the site.")
	}
	return address, nil
}

// withImports returns a feed and those that it imports, and warns of any that cannot be had.
func (o Options) withImports(ctx context.Context, main loaded) []loaded {
	feeds, failures := o.loadImports(ctx, main)
	for _, err := range failures {
		o.Log.Warn("an imported feed is passed over: " + err.Error())
	}
	return feeds
}

func (o Options) loadImports(ctx context.Context, main loaded) (feeds []loaded, failures []error) {
	feeds = []loaded{main}
	isLocal := func(uri string) bool { return !recipe.IsWebURL(uri) }
	for _, imported := range slices.DeleteFunc(main.Metadata().Feeds, isLocal) {
		if f, err := o.loadRelated(ctx, imported, main, true); err != nil {
			failures = append(failures, dependencyError{err, imported})
		} else {
			feeds = append(feeds, f)
		}
	}
	return feeds, failures
}
