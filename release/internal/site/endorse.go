package site

import (
	"encoding/base64"
	"path"
	"slices"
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
