package signing

import (
	"errors"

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
