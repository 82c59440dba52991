package site

import (
	"encoding/base64"
	"fmt"
	"slices"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// maxEndorsements bounds the keys that one feed can announce.
const maxEndorsements = 100

// Believed is a feed that a pinned key signed, or one that such a key announced.
type Believed struct {
	*feed.Feed
	// Signers are the trusted keys that signed. Pins are the keys to expect next time: those, and those they announce.
	Signers, Pins []string
	SignedAt      time.Time
	// KeyIDs name the key files that it takes to check the feed again.
	KeyIDs []string
}

// Believe verifies the feed against pinned keys. With none, it takes the keys
// on the site's own word. follow lets in the keys that pinned ones announce.
func (s *Signed) Believe(trust sign.Trust, follow bool) (Believed, error) {
	if s.damage != nil {
		return Believed{}, s.damage
	}
	f, err := feed.Parse(s.XML)
	if err != nil {
		return Believed{}, err
	}
	b := Believed{Feed: f}
	endorsements := f.Endorsements()
	endorsements = endorsements[:min(len(endorsements), maxEndorsements)]
	for _, e := range endorsements {
		raw, _ := base64.StdEncoding.DecodeString(e.Signature) // A damaged one announces nothing.
		signatures, err := sign.ParseSignatures(raw)
		if err != nil {
			continue
		}
		b.KeyIDs = append(b.KeyIDs, signatures[0].KeyID)
		if _, err := s.Trust(trust).Verify(statement(s.Path, e.Key), signatures); err == nil && follow && trust.Pinned() {
			trust.Fingerprints = append(slices.Clip(trust.Fingerprints), e.Key)
		}
	}
	good, err := s.Verify(trust)
	if err != nil {
		return b, err
	}
	for _, v := range good {
		if b.KeyIDs = append(b.KeyIDs, v.KeyID); v.Trusted {
			b.Pins = append(b.Pins, v.Key.Fingerprint())
		}
	}
	b.Signers = slices.Clone(b.Pins)
	for _, e := range endorsements {
		if slices.Contains(b.Signers, e.By) && !slices.Contains(b.Pins, e.Key) {
			b.Pins = append(b.Pins, e.Key)
		}
	}
	b.SignedAt = latestTrusted(good)
	return b, nil
}

// NotBefore refuses a feed that is older than one seen before, at a time in seconds.
func (b Believed) NotBefore(seen int64) error {
	if b.SignedAt.Unix() < seen {
		return fmt.Errorf("it is a replay or a rollback: it was signed at %s, and one from %s has been seen",
			b.SignedAt.UTC().Format(time.RFC3339), time.Unix(seen, 0).UTC().Format(time.RFC3339))
	}
	return nil
}
