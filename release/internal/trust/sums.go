package trust

import (
	"errors"
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// VerifySums checks the signature of a release's checksum list. Beside the
// trusted keys, the feed vouches for those that it records as having signed.
func (s *Signed) VerifySums(f *feed.Feed, release feed.Release, list, armoured []byte, keys sign.Trust) error {
	keys.Fingerprints = append(slices.Clip(keys.Fingerprints), release.Origin().Signer)
	for _, e := range f.Endorsements() {
		keys.Fingerprints = append(keys.Fingerprints, e.By, e.Key)
	}
	signatures, err := sign.ParseSignatures(armoured)
	if err == nil {
		_, err = s.WithPublished(keys).Verify(list, signatures)
	}
	return err
}

// VerifyStoredSums is VerifySums for a list that was read from a store, and must have all that the feed says.
func (s *Signed) VerifyStoredSums(
	f *feed.Feed, release feed.Release, want site.StoredSums, list, armoured []byte, keys sign.Trust,
) error {
	if !want.CoveredBy(list) {
		return errors.New("it does not list the checksums that the feed gives")
	}
	return s.VerifySums(f, release, list, armoured, keys)
}
