package site

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// sign signs with every signer, and publishes their keys beside the file at name.
func (d *Draft) sign(name string, data []byte, notBefore time.Time) (sign.Signatures, error) {
	var signatures sign.Signatures
	for _, signer := range d.keys.Signers {
		s, err := signer.Sign(data, notBefore)
		if err != nil {
			return nil, err
		}
		public, err := signer.Key().Armoured()
		if err != nil {
			return nil, err
		}
		if err := d.Put(KeyPath(name, s.KeyID), public); err != nil {
			return nil, err
		}
		signatures = append(signatures, s)
	}
	return signatures, nil
}

// PutFeed signs and stores a project's feed. One that is unchanged and signed
// by an allowed key stays as it is, since signatures are salted and dated.
func (d *Draft) PutFeed(name string, f *feed.Feed) error {
	if err := d.endorse(name, f); err != nil {
		return err
	}
	if err := d.redirect(f); err != nil {
		return err
	}
	d.feeds[name] = f
	return d.putSigned(name, f, d.keys.Trust())
}

// PutShared signs and stores a feed that several projects may rely on, and so
// leaves one of the same content to whichever key signed it.
func (d *Draft) PutShared(name string, f *feed.Feed) error {
	if d.hasEndorsed(name, f) {
		return nil
	}
	return d.putSigned(name, f, sign.Trust{})
}

// hasEndorsed reports whether a sound feed at a path is f, but for the endorsements that a rotation added.
func (d *Draft) hasEndorsed(name string, f *feed.Feed) bool {
	old, err := d.signed(name)
	if err != nil || old == nil {
		return false
	}
	was, err := old.Parse()
	if err != nil || len(was.Endorsements()) == 0 {
		return false
	}
	was.SetEndorsements(nil)
	theirs, theirErr := was.Bytes()
	ours, ourErr := f.Bytes()
	return theirErr == nil && ourErr == nil && bytes.Equal(theirs, ours) && d.stands(old, sign.Trust{})
}

// stands reports whether a file whose content is right needs no new signature.
func (d *Draft) stands(old *Signed, enough sign.Trust) bool {
	_, err := old.Verify(enough)
	return err == nil && d.keeps(old.XML, old.Signatures)
}

func (d *Draft) putSigned(name string, f *feed.Feed, enough sign.Trust) error {
	xml, err := f.Bytes()
	if err != nil {
		return err
	}
	return d.putXML(name, xml, enough)
}

func (d *Draft) putXML(name string, xml []byte, enough sign.Trust) error {
	old, err := d.signed(name)
	if err != nil {
		return err
	}
	var notBefore time.Time
	if old != nil {
		if bytes.Equal(old.XML, xml) && d.stands(old, enough) {
			return nil
		}
		// Clients take an older signature for a replay. Only an allowed key's
		// date counts, or anyone could push ours into the far future.
		if good, err := old.Verify(d.keys.Trust()); err == nil {
			notBefore = latestTrusted(good).Add(time.Second)
		}
	}
	signatures, err := d.sign(name, xml, notBefore)
	if err != nil {
		return err
	}
	return d.Put(name, sign.JoinFeed(xml, signatures))
}

// keeps reports whether good signatures may stay: unless a key is rotated, or we know one's subkey to be revoked.
func (d *Draft) keeps(data []byte, signatures sign.Signatures) bool {
	if d.keys.Resign {
		return d.keys.madeAll(data, signatures)
	}
	return !d.keys.revoked(data, signatures)
}

// revoked reports whether data was signed by a subkey that one of the Signers has revoked.
func (k Keys) revoked(data []byte, signatures sign.Signatures) bool {
	_, err := k.Trust().Verify(data, signatures)
	return errors.Is(err, sign.ErrRevoked)
}

// madeAll reports whether the signatures are by exactly the Signers.
func (k Keys) madeAll(data []byte, signatures sign.Signatures) bool {
	return len(signatures) == len(k.Signers) && !slices.ContainsFunc(k.Signers, func(signer sign.Signer) bool {
		_, err := sign.Trust{Keys: []sign.Key{signer.Key()}}.Verify(data, signatures)
		return err != nil
	})
}

// Resign signs afresh, where that is due, what goes with a feed: its checksum
// lists, and those of its package feeds that an allowed key signed.
func (d *Draft) Resign(address Address, f *feed.Feed) error {
	for _, release := range f.Releases() {
		if err := d.PutSums(address, release); err != nil {
			return err
		}
	}
	for _, uri := range f.Interfaces() {
		if name, ok := address.Path(uri); ok && strings.HasPrefix(name, packagesDir) {
			if err := d.resignShared(name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *Draft) resignShared(name string) error {
	shared := d.ownShared(name)
	if shared == nil {
		return nil
	}
	// The mirror of another project that needs it sees no other word of a new key.
	if err := d.endorse(name, shared); err != nil {
		return err
	}
	return d.putSigned(name, shared, d.keys.Trust())
}

// ownShared returns the package feed at a path if an allowed key signed it, and
// otherwise nil. With Adopt, a signer's subkey counts though it is revoked.
func (d *Draft) ownShared(name string) *feed.Feed {
	signed, err := d.signed(name)
	if err != nil || signed == nil {
		return nil
	}
	if _, err := signed.Verify(d.keys.Trust()); err != nil && (!d.keys.Adopt || !d.keys.revoked(signed.XML, signed.Signatures)) {
		return nil
	}
	f, _ := signed.Parse() // What cannot be read is nobody's.
	return f
}
