package install

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// believe verifies a feed against the keys given or else those pinned, and pins it.
func (o Options) believe(ctx context.Context, signed *site.Signed, address string, asked pin, given sign.Trust) (loaded, error) {
	claimed, err := feed.Parse(signed.XML)
	if err != nil {
		return loaded{}, err
	}
	uri := claimed.URI()
	if home := site.AddressOf(uri); !recipe.IsWebURL(address) {
		signed.LookFurther(func(name string) (key []byte, err error) {
			for _, place := range placesOf(claimed, fetch.Place{URL: home}) {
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
		err = hint.Wrap(err).
			Hint("The pinned key is %s. If the publisher has told you of a new one, give it with --key.", strings.Join(known.Keys, " or "))
	}
	if err != nil {
		return loaded{}, err
	}
	// A file may have any name, but a server must answer with the feed that was asked for.
	renamed := recipe.IsWebURL(address) && site.NameOf(uri) != path.Base(signed.Path)
	swapped := asked.URI != "" && asked.URI != uri && !slices.Contains(claimed.Metadata().FeedFor, asked.URI)
	if !recipe.IsWebURL(uri) || renamed || swapped && !given.Pinned() {
		return loaded{}, fmt.Errorf("it is the feed of something else: its uri is %q", uri)
	}
	if err := b.NotBefore(max(own.SignedAt, known.SignedAt)); err != nil {
		return loaded{}, hint.Wrap(err).Hint("Try again when that copy has caught up, or use another.")
	}
	if !trust.Pinned() {
		o.Log.Note(fmt.Sprintf("%s is new here, so its key is pinned on the site's own word: %s", uri, strings.Join(b.Pins, ", ")))
	}
	now := pin{URI: uri, Keys: b.Pins, SignedAt: b.SignedAt.Unix(), Mirrors: webMirrors(claimed), Installed: own.Installed}
	// Only a key that the uri's own pin allows, or that the user gave, may change that pin.
	if own.URI == "" || known.URI == uri || given.Pinned() {
		err = now.write(uri)
	}
	if now.Installed = nil; address != uri && err == nil {
		err = now.write(address)
	}
	return loaded{Believed: b, signed: signed}, err
}
