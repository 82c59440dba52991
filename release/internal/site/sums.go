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

// VerifySums checks the signature of a release's checksum list. Beside the
// trusted keys, the feed vouches for those that it records as having signed.
func (s *Signed) VerifySums(f *feed.Feed, release feed.Release, list, armoured []byte, trust sign.Trust) error {
	trust.Fingerprints = append(slices.Clip(trust.Fingerprints), release.Origin().Signer)
	for _, e := range f.Endorsements() {
		trust.Fingerprints = append(trust.Fingerprints, e.By, e.Key)
	}
	signatures, err := sign.ParseSignatures(armoured)
	if err == nil {
		_, err = s.Trust(trust).Verify(list, signatures)
	}
	return err
}
