package site

import (
	"fmt"
	"io/fs"

	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// Signed is a feed's file, taken apart but not yet believed.
type Signed struct {
	Path       string
	XML        []byte
	Signatures sign.Signatures
	// damage is why there are no signatures.
	damage error
	keys   func(name string) ([]byte, error)
}

// ReadSigned reads the feed at a path of a site.
func ReadSigned(site fs.FS, name string) (*Signed, error) {
	data, err := ReadFile(site, name, feed.MaxSize)
	if err != nil {
		return nil, err
	}
	return split(name, data, func(name string) ([]byte, error) { return ReadFile(site, name, sign.MaxKeySize) }), nil
}

func split(name string, data []byte, keys func(string) ([]byte, error)) *Signed {
	s := &Signed{Path: name, keys: keys}
	s.XML, s.Signatures, s.damage = sign.SplitFeed(data)
	return s
}

// Trust completes trust with the keys that are published beside the feed.
func (s *Signed) Trust(trust sign.Trust) sign.Trust {
	trust.Fetch = func(keyID string) ([]byte, error) { return s.keys(KeyPath(s.Path, keyID)) }
	return trust
}

// Verify checks the signatures.
func (s *Signed) Verify(trust sign.Trust) ([]sign.Verified, error) {
	if s.damage != nil {
		return nil, s.damage
	}
	return s.Trust(trust).Verify(s.XML, s.Signatures)
}

// Parse reads the XML.
func (s *Signed) Parse() (*feed.Feed, error) {
	f, err := feed.Parse(s.XML)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Path, err)
	}
	return f, nil
}
