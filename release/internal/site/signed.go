package site

import (
	"fmt"
	"io"
	"io/fs"

	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// Signed is a feed's file, taken apart but not yet believed.
type Signed struct {
	Path string
	// Raw is the whole file, and XML what was signed.
	Raw, XML   []byte
	Signatures sign.Signatures
	// damage is why there are no signatures.
	damage error
	keys   func(name string) ([]byte, error)
}

// ReadSigned reads the feed at a path of a site.
func ReadSigned(site fs.FS, name string) (*Signed, error) {
	f, err := site.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadSignedFrom(f, site, name)
}

// ReadSignedFrom is ReadSigned for a file that is already open. Each key is read once.
func ReadSignedFrom(content io.Reader, site fs.FS, name string) (*Signed, error) {
	data, err := disk.ReadAll(content, name, feed.MaxSize)
	keys := map[string][]byte{}
	return split(name, data, func(name string) (key []byte, err error) {
		if keys[name] == nil {
			keys[name], err = ReadFile(site, name, sign.MaxKeySize)
		}
		return keys[name], err
	}), err
}

func split(name string, data []byte, keys func(string) ([]byte, error)) *Signed {
	s := &Signed{Path: name, Raw: data, keys: keys}
	s.XML, s.Signatures, s.damage = sign.SplitFeed(data)
	return s
}

// Key returns the key file that is published beside the feed under an ID.
func (s *Signed) Key(keyID string) ([]byte, error) { return s.keys(KeyPath(s.Path, keyID)) }

// Trust completes trust with those keys.
func (s *Signed) Trust(trust sign.Trust) sign.Trust {
	trust.Fetch = s.Key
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

// LookFurther has keys that are not beside the feed sought through more. Where a
// key comes from does not matter, since trust goes by its fingerprint.
func (s *Signed) LookFurther(more func(name string) ([]byte, error)) {
	beside := s.keys
	s.keys = func(name string) ([]byte, error) {
		key, err := beside(name)
		if err != nil {
			if found, further := more(name); further == nil {
				return found, nil
			}
		}
		return key, err
	}
}
