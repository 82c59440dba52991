package site

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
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
	d.feeds[name] = f
	return d.putSigned(name, f, d.keys.Trust())
}

// PutShared signs and stores a feed that several projects may rely on, and so
// leaves one of the same content to whichever key signed it.
func (d *Draft) PutShared(name string, f *feed.Feed) error { return d.putSigned(name, f, sign.Trust{}) }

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
		if bytes.Equal(old.XML, xml) && d.keeps(old.XML, old.Signatures) {
			if _, err := old.Verify(enough); err == nil {
				return nil
			}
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

// keeps reports whether good signatures may stay: always, except while a key is rotated.
func (d *Draft) keeps(data []byte, signatures sign.Signatures) bool {
	return !d.keys.Resign || len(signatures) == len(d.keys.Signers) && !slices.ContainsFunc(d.keys.Signers, func(signer sign.Signer) bool {
		_, err := sign.Trust{Keys: []sign.Key{signer.Key()}}.Verify(data, signatures)
		return err != nil
	})
}

// Sum is a line of SHA256SUMS.
type Sum struct{ Name, SHA256 string }

// Sums writes the list that "sha256sum -c" reads.
func Sums(sums []Sum) []byte {
	var list []byte
	for _, s := range slices.SortedFunc(slices.Values(sums), func(a, b Sum) int { return strings.Compare(a.Name, b.Name) }) {
		list = fmt.Appendf(list, "%s  %s\n", s.SHA256, s.Name)
	}
	return list
}

// SumsOf returns a release's directory and the SHA256SUMS that belongs in it.
// The list comes from the signed feed, never from the files on the branch.
func SumsOf(address Address, release feed.Release) (dir string, list []byte) {
	var sums []Sum
	for _, file := range release.Files() {
		if name, ok := address.Path(file.Href); ok {
			dir, sums = path.Dir(name), append(sums, Sum{path.Base(name), file.SHA256})
		}
	}
	return dir, Sums(sums)
}

// PutSums signs and stores a release's SHA256SUMS, unless that is up to date.
func (d *Draft) PutSums(address Address, release feed.Release) error {
	dir, list := SumsOf(address, release)
	old, err := d.read(path.Join(dir, SumsFile), feed.MaxSize)
	armoured, _ := d.readKey(path.Join(dir, SumsSignature)) // One that cannot be read is made again.
	signatures, unsigned := sign.ParseSignatures(armoured)
	if dir == "" || bytes.Equal(old, list) && unsigned == nil && d.keeps(list, signatures) {
		return nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if signatures, err = d.sign(SumsFile, list, time.Time{}); err != nil {
		return err
	}
	if armoured, err = signatures.Armoured(); err != nil {
		return err
	}
	return errors.Join(d.Put(path.Join(dir, SumsFile), list), d.Put(path.Join(dir, SumsSignature), armoured))
}
