package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// verifyPinned verifies a feed against the keys given or else those pinned, and pins it.
// there is the pin of the address that the feed came from.
func (o Options) verifyPinned(
	ctx context.Context, signed *trust.Signed, address string, there pin, given sign.Trust, place fetch.Place,
) (loaded, error) {
	claimed, err := signed.Claimed()
	if err != nil {
		return loaded{}, err
	}
	uri := claimed.URI()
	if !recipe.IsWebURL(address) {
		signed.LookFurther(func(name string) ([]byte, error) { return fetchKey(ctx, claimed, name) })
	}
	own, err := o.readPin(uri)
	if err != nil {
		return loaded{}, err
	}
	// The pin of the address counts first: an impostor chooses its own uri.
	known := there
	if there.URI == uri && own.URI != "" || there.URI == "" {
		known = own
	}
	verified, err := verifySignature(signed, known, given)
	if err != nil {
		return loaded{}, err
	}
	// A mirror may have given the feed another name.
	want := expected(signed, address, there, given)
	if want.Mirror = place.FS(ctx); signed.CheckIdentity(claimed, want) != nil {
		return loaded{}, fmt.Errorf("it is the feed of something else: its uri is %q", uri)
	}
	seen := own.seen().Later(known.seen())
	// The user may have named a subkey, and the pins have its primary key.
	if o.Keys.Pinned() && given.Pinned() &&
		trust.StartsAfresh(known.Keys, slices.Concat(trust.Fingerprints(given), verified.Signers)) {
		o.Log.Note(fmt.Sprintf("%s starts afresh with the key given, in place of %s", uri, known.Keys[0]))
		seen = trust.Seen{}
		// What is installed may be the thief's, under the id of a true version.
		for i := range own.Installed {
			own.Installed[i] = own.Installed[i].settled()
			own.Installed[i].ID = ""
		}
	}
	if err := trust.CheckRollback(seen, verified); err != nil {
		return loaded{}, hint.Wrap(err).Hint("Try again when that copy has caught up, or use another.")
	}

	now := pin{
		URI: uri, Keys: verified.Pins, SignedAt: verified.SignedAt.Unix(), Resets: verified.Resets,
		Mirrors: webMirrors(claimed), Installed: own.Installed,
	}
	if !given.Pinned() && len(known.Keys) == 0 {
		keys := strings.Join(verified.Pins, ", ")
		now.note = fmt.Sprintf("%s is new here, so its key is pinned on the site's own word: %s", uri, keys)
	}
	// Only a key that the uri's own pin allows, or that the user gave, may change that pin.
	if own.URI == "" || known.URI == uri || given.Pinned() {
		err = o.notePin(uri, now)
	}
	if now.Installed, now.note = nil, ""; address != uri && err == nil {
		err = o.notePin(address, now)
	}
	return loaded{Verified: verified, signed: signed}, cmp.Or(err, verified.ForClient())
}

func verifySignature(signed *trust.Signed, known pin, given sign.Trust) (trust.Verified, error) {
	if given.Pinned() {
		return signed.VerifyPinned(given, trust.IgnoreEndorsements)
	}
	verified, err := signed.VerifyPinned(sign.Trust{Fingerprints: known.Keys}, trust.FollowEndorsements)
	if errors.Is(err, sign.ErrUnknownKey) && len(known.Keys) > 0 {
		err = hint.Wrap(err).
			Hint("The pinned key is %s. If the publisher has told you of a new one, give it with --key.",
				strings.Join(known.Keys, " or "))
	}
	return verified, err
}

// expected says what is known of the feed at an address. A file may have any
// name, and a key that the user gives overrules what the address had before.
func expected(signed *trust.Signed, address string, there pin, given sign.Trust) trust.Expected {
	want := trust.Expected{MayHaveMoved: true}
	if recipe.IsWebURL(address) {
		want.Path = signed.Path
	}
	if !given.Pinned() {
		want.URI = there.URI
	}
	return want
}

// fetchKey gets a key file from a feed's site or its mirrors, for a feed that was saved without it.
func fetchKey(ctx context.Context, f *feed.Feed, name string) (key []byte, err error) {
	home := site.AddressOf(f.URI())
	for _, place := range placesOf(f, fetch.Place{URL: home}) {
		if key, err = place.Read(ctx, home, home.URL(name), sign.MaxKeySize); err == nil {
			break
		}
	}
	return key, err
}
