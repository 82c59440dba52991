package site

import (
	"encoding/base64"
	"path"
	"slices"
	"strings"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// A key announces another by signing this statement, which stays in the feed. A
// mirror that slept through a rotation can still follow it. A second signature
// on the feed would announce nothing, since anyone can append one.
func statement(name, fingerprint string) []byte {
	return []byte("git-sweets: the key " + fingerprint + " may sign " + path.Base(name) + "\n")
}

// endorse has the first signer announce the other allowed keys and no more,
// and a previous key announce the first.
func (d *Draft) endorse(name string, f *feed.Feed) error {
	main := d.keys.Signers[0].Key()
	others := slices.DeleteFunc(slices.Clone(d.keys.Allowed), func(fingerprint string) bool {
		return slices.Contains(d.keys.Retiring, fingerprint) ||
			slices.ContainsFunc(d.keys.Signers, func(s sign.Signer) bool { return s.Key().Holds(fingerprint) })
	})
	all := slices.DeleteFunc(f.Endorsements(), func(e feed.Endorsement) bool { return e.By == main.Fingerprint() && !slices.Contains(others, e.Key) })
	for i, signer := range d.keys.Signers {
		if i > 0 {
			others = []string{main.Fingerprint()}
		}
		by := signer.Key().Fingerprint()
		for _, key := range others {
			if slices.ContainsFunc(all, func(e feed.Endorsement) bool { return e.By == by && e.Key == key }) {
				continue
			}
			s, err := signer.Sign(statement(name, key), time.Time{})
			if err != nil {
				return err
			}
			all = append(all, feed.Endorsement{By: by, Key: key, Signature: base64.StdEncoding.EncodeToString(sign.Signatures{s}.Bytes())})
		}
	}
	f.SetEndorsements(all)
	return nil
}

// Resign signs afresh what goes with a feed: its checksum lists, and those of
// its package feeds that an allowed key signed.
func (d *Draft) Resign(address Address, f *feed.Feed) error {
	for _, release := range f.Releases() {
		if err := d.PutSums(address, release); err != nil {
			return err
		}
	}
	for _, uri := range f.Interfaces() {
		if name, ok := address.Path(uri); ok && strings.HasPrefix(name, packagesDir) {
			if shared := d.ownShared(name); shared != nil {
				if err := d.putSigned(name, shared, d.keys.Trust()); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// ownShared returns the package feed at a path if an allowed key signed it, and otherwise nil.
func (d *Draft) ownShared(name string) *feed.Feed {
	signed, err := d.signed(name)
	if err != nil || signed == nil {
		return nil
	}
	if _, err := signed.Verify(d.keys.Trust()); err != nil {
		return nil
	}
	f, _ := signed.Parse() // What cannot be read is nobody's.
	return f
}
