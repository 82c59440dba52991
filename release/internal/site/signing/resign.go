package signing

import (
	"errors"
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// Resign signs afresh, where that is due, what goes with a feed: its checksum
// lists, and those of its package feeds that an allowed key signed.
func (e *Editor) Resign(address site.Address, f *feed.Feed) (err error) {
	for _, release := range f.Releases() {
		if err := e.PutSums(address, release); err != nil {
			return err
		}
	}
	for _, uri := range f.Interfaces() {
		if name, ok := address.Path(uri); ok && site.IsPackagePath(name) {
			if shared := e.Own(name); shared != nil {
				err = errors.Join(err, e.putEndorsed(name, shared))
			}
		}
	}
	return err
}

// AdoptPackages signs those package feeds of the feed at a path whose key signed that too, and is not allowed.
// It leaves one that another project needs, whose users expect that key, and returns the paths of such.
func (e *Editor) AdoptPackages(address site.Address, name string, f *feed.Feed) (left []string, err error) {
	old, err := e.Signed(name)
	if err != nil || old == nil || e.Own(name) != nil {
		return nil, err
	}
	var former sign.Trust
	good, _ := old.Verify(sign.Trust{}) // A feed with no good signature has no key to take over from.
	for _, v := range good {
		former.Fingerprints = append(former.Fingerprints, v.Key.Fingerprint())
	}
	for _, uri := range f.Interfaces() {
		path, ok := address.Path(uri)
		if !ok || !site.IsPackagePath(path) || !former.Pinned() || e.Own(path) != nil {
			continue
		}
		shared := e.signedBy(path, former)
		switch {
		case shared == nil || !shared.OnlyNamesPackages() || shared.URI() != uri:
		case e.othersNeed(uri, name):
			left = append(left, path)
		default:
			err = errors.Join(err, e.putEndorsed(path, shared))
		}
	}
	return left, err
}

// signedBy returns the feed at a path if one of some keys signed it, and otherwise nil.
func (e *Editor) signedBy(name string, keys sign.Trust) *feed.Feed {
	signed, err := e.Signed(name)
	if err != nil || signed == nil {
		return nil
	}
	_, err = signed.Verify(keys)
	if err != nil && (!e.Keys.Adopt || !e.Keys.revoked(signed.XML, signed.Signatures)) {
		return nil
	}
	f, _ := signed.Parse() // A feed that cannot be parsed is left alone.
	return f
}

// othersNeed reports whether a project that no allowed key signed, besides the one at a path, depends on a feed.
func (e *Editor) othersNeed(uri, except string) bool {
	names, err := site.Feeds(e.Draft.Base())
	return err != nil || slices.ContainsFunc(names, func(name string) bool {
		f, _ := e.Claimed(name) // No client can use a feed that cannot be read.
		return name != except && f != nil && slices.Contains(f.Interfaces(), uri) && e.Own(name) == nil
	})
}

func (e *Editor) putEndorsed(name string, shared *feed.Feed) error {

	// Another project may need this feed. That project's mirrors learn of the new key only from here.
	if err := e.Keys.endorse(name, shared); err != nil {
		return err
	}
	return e.PutSigned(name, shared)
}

// Own returns the feed at a path if an allowed key signed it, and
// otherwise nil. With Adopt, a signer's subkey counts though it is revoked.
func (e *Editor) Own(name string) *feed.Feed { return e.signedBy(name, e.Keys.Trust()) }
