package sign

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// maxSignatures bounds the signatures on one file.
const maxSignatures = 16

// Signer makes detached signatures with one key.
type Signer interface {
	Key() Key
	// Sign dates the signature now, or notBefore if that is later.
	Sign(data []byte, notBefore time.Time) (Signature, error)
}

// Signature is one detached signature. Until it is verified, its fields are
// only what it claims.
type Signature struct {
	// KeyID is 16 hexadecimal digits. It names the subkey when one signed.
	KeyID string
	Time  time.Time
	raw   []byte
}

// Signatures are the signatures of one file.
type Signatures []Signature

// ParseSignatures reads detached signatures, armoured or binary.
func ParseSignatures(data []byte) (Signatures, error) {
	if block, err := armor.Decode(bytes.NewReader(data)); err == nil {
		if data, err = io.ReadAll(block.Body); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrBadSignature, err)
		}
	}
	var all Signatures
	for rest := bytes.NewReader(data); rest.Len() > 0 || len(all) == 0; {
		start := len(data) - rest.Len()
		p, err := packet.Read(rest)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrBadSignature, err)
		}
		s, ok := p.(*packet.Signature)
		if !ok || s.IssuerKeyId == nil || len(all) == maxSignatures {
			return nil, fmt.Errorf("%w: not a list of at most %d detached signatures", ErrBadSignature, maxSignatures)
		}
		all = append(all, Signature{
			KeyID: fmt.Sprintf("%016X", *s.IssuerKeyId), Time: s.CreationTime, raw: data[start : len(data)-rest.Len()],
		})
	}
	return all, nil
}

// ownSignature reads the signature that a signer has just made, and checks it.
func ownSignature(key Key, data, raw []byte) (Signature, error) {
	all, err := ParseSignatures(raw)
	if err != nil {
		return Signature{}, err
	}
	// A gpg.conf with a local-user line makes gpg sign with that key as well.
	err = errors.New("it was made by another key")
	for _, s := range all {
		if _, err = s.verify(data, key); err == nil {
			return s, nil
		}
	}
	return Signature{}, fmt.Errorf("the new signature by %s does not verify: %w", key.Fingerprint(), err)
}

// Bytes returns the signatures in their binary form.
func (all Signatures) Bytes() []byte {
	var raw []byte
	for _, s := range all {
		raw = append(raw, s.raw...)
	}
	return raw
}

// Armoured returns the signatures as text, as in a .asc file or a git tag.
func (all Signatures) Armoured() ([]byte, error) { return armour(openpgp.SignatureType, all.Bytes()) }

// Latest is the time of the newest signature.
func (all Signatures) Latest() time.Time {
	var latest time.Time
	for _, s := range all {
		latest = later(latest, s.Time)
	}
	return latest
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
