package sign

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"git-sweets/gitops/hint"
)

var (
	// ErrBadSignature means that the data or its signature was changed.
	ErrBadSignature = errors.New("bad signature")
	// ErrUnknownKey means that no signature is by a key that is trusted and at hand.
	ErrUnknownKey = errors.New("unknown key")
	// ErrRevoked means that the signing key was revoked.
	ErrRevoked = errors.New("revoked key")

	errOtherKey = errors.New("signed by another key")
)

// Trust says whose signatures count. With no Keys and no Fingerprints, any key
// that Fetch brings does: that shows the data intact, but not who made it.
type Trust struct {
	Keys         []Key
	Fingerprints []string
	// Fetch returns the published key of that ID. It may be nil.
	Fetch func(keyID string) ([]byte, error)
}

// Pinned reports whether the trust names any key.
func (t Trust) Pinned() bool { return len(t.Keys)+len(t.Fingerprints) > 0 }

// Verified is a good signature.
type Verified struct {
	Signature
	Key Key
	// Trusted is false for a good signature by a key outside a pinned Trust.
	Trusted bool
}

// Verify returns the good signatures, trusted ones first. It fails unless one
// is trusted, and also if any signature by a key at hand is bad.
func (t Trust) Verify(data []byte, signatures Signatures) ([]Verified, error) {
	var trusted, others []Verified
	failure := fmt.Errorf("%w: there is no signature", ErrBadSignature)
	for _, s := range signatures {
		v, err := t.verifyOne(data, s)
		switch {
		case errors.Is(err, ErrBadSignature):
			return nil, err
		case err != nil:
			failure = err
		case v.Trusted:
			trusted = append(trusted, v)
		default:
			others = append(others, v)
			failure = fmt.Errorf("%w: signed by %s, which is not among the trusted keys",
				ErrUnknownKey, v.Key.Fingerprint())
		}
	}
	if len(trusted) == 0 {
		return nil, failure
	}
	return append(trusted, others...), nil
}

func (t Trust) verifyOne(data []byte, s Signature) (Verified, error) {
	for _, key := range t.Keys {
		if _, err := s.verify(data, key); !errors.Is(err, errOtherKey) {
			return Verified{s, key, true}, err
		}
	}
	if t.Fetch == nil {
		return Verified{}, fmt.Errorf("%w: signed by %s, which is not among the trusted keys", ErrUnknownKey, s.KeyID)
	}
	published, err := t.Fetch(s.KeyID)
	var keys []Key
	if err == nil {
		keys, err = ParseKeys(published)
	}
	if err != nil {
		// The cause is not wrapped, or a missing key would pass for a missing feed.
		unknown := hint.Errorf("%w: signed by %s, whose public key cannot be read: %s",
			ErrUnknownKey, s.KeyID, err.Error())
		for _, advice := range hint.Of(err) {
			unknown = unknown.Hint("%s", advice)
		}
		return Verified{}, unknown
	}
	for _, key := range keys {
		if signer, err := s.verify(data, key); !errors.Is(err, errOtherKey) {
			return Verified{s, key, !t.Pinned() || t.names(key.Fingerprint()) || t.names(signer)}, err
		}
	}
	return Verified{}, fmt.Errorf("%w: signed by %s, but the key published under that name is another",
		ErrUnknownKey, s.KeyID)
}

// names is asked only about a primary key and the subkey that signed: anyone
// can attach somebody else's key to their own as a further subkey.
func (t Trust) names(fingerprint string) bool {
	return slices.Contains(t.Fingerprints, fingerprint) ||
		slices.ContainsFunc(t.Keys, func(k Key) bool { return k.Fingerprint() == fingerprint })
}

// verify returns the fingerprint of the key or subkey that signed. Expiry is
// judged at the time of signing, as Zero Install does, and revocation now. A
// date in the future comes from a wrong clock, and the key is then judged as it is now.
func (s Signature) verify(data []byte, key Key) (string, error) {
	ring := openpgp.EntityList{key.entity}
	verifyAt := func(t time.Time) (*packet.Signature, error) {
		config := &packet.Config{Time: func() time.Time { return t }}
		checked, _, err := openpgp.VerifyDetachedSignature(ring, bytes.NewReader(data), bytes.NewReader(s.raw), config)
		return checked, err
	}
	checked, err := verifyAt(s.Time)
	if errors.Is(err, pgperrors.ErrKeyExpired) && s.Time.After(time.Now()) {
		checked, err = verifyAt(time.Now())
	}
	switch {
	case errors.Is(err, pgperrors.ErrUnknownIssuer):
		return "", errOtherKey
	case errors.Is(err, pgperrors.ErrKeyRevoked):
		return "", s.revoked(key)
	case errors.Is(err, pgperrors.ErrKeyExpired):
		return "", fmt.Errorf("%w: %s was not valid at the time it signed", ErrBadSignature, key.Fingerprint())
	// This also stands for a self-signature newer than the signature, as after
	// extending a key. go-crypto reports it only once all else has passed.
	case errors.Is(err, pgperrors.ErrSignatureExpired) && !checked.SigExpired(later(time.Now(), s.Time)):
	case err != nil:
		return "", fmt.Errorf("%w: the content is not what %s signed", ErrBadSignature, key.Fingerprint())
	}
	signer := ring.KeysById(*checked.IssuerKeyId)[0]
	if now := time.Now(); key.entity.Revoked(now) || signer.Revoked(now) {
		return "", s.revoked(key)
	}
	return fingerprint(signer.PublicKey), nil
}

func (s Signature) revoked(key Key) error {
	if key.entity.Revoked(time.Now()) {
		return fmt.Errorf("%w: %s", ErrRevoked, key.Fingerprint())
	}
	return fmt.Errorf("%w: the subkey %s of %s", ErrRevoked, s.KeyID, key.Fingerprint())
}
