package sign

import (
	"bytes"
	"crypto"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"git-sweets/gitops/hint"
)

// ErrPassphrase means that a key stayed locked.
var ErrPassphrase = errors.New("wrong passphrase")

// Passphrase supplies the passphrase of a key. It is called only for a key that has one.
type Passphrase func(Key) ([]byte, error)

// keyFile signs in this process.
type keyFile struct {
	key   Key
	keyID uint64
	// phrase unlocks the key's other parts, if Continuing asks for one.
	phrase []byte
}

// NewKeySigner signs with the one secret key in data, which it unlocks at once.
func NewKeySigner(data []byte, passphrase Passphrase) (Signer, error) {
	keys, err := ParseKeys(data)
	if err != nil {
		return nil, err
	}
	keys = slices.DeleteFunc(keys, func(k Key) bool { return k.entity.PrivateKey == nil })
	if len(keys) != 1 {
		return nil, hint.Errorf("it holds %d secret keys, and must hold one", len(keys)).
			Hint("Write one with: gpg --armor --export-secret-keys KEYID")
	}
	key := keys[0]
	if err := key.usable(); err != nil {
		return nil, err
	}
	secret := signingSecret(key.entity)
	if secret == nil {
		return nil, hint.Errorf("it holds only a stub for the signing key of %s", key.Fingerprint()).
			Hint("A key on a card signs through gpg: git config sweets.key %s", key.Fingerprint())
	}
	var phrase []byte
	if secret.Encrypted {
		if phrase, err = passphrase(key); err != nil {
			return nil, err
		}
		if secret.Decrypt(phrase) != nil {
			return nil, wrongPassphrase(key)
		}
	}
	return keyFile{key, secret.KeyId, phrase}, nil
}

func wrongPassphrase(key Key) error {
	return hint.Errorf("%w for the key %s", ErrPassphrase, key.Fingerprint()).
		Hint("Run the command again with the right one, typed or in SWEETS_PASSPHRASE.")
}

// signingSecret picks the newest valid signing key whose secret is present.
// An export of subkeys has stubs for the others.
func signingSecret(entity *openpgp.Entity) *packet.PrivateKey {
	candidates := []*packet.PrivateKey{entity.PrivateKey}
	for _, sub := range entity.Subkeys {
		candidates = append(candidates, sub.PrivateKey)
	}
	var best *packet.PrivateKey
	for _, c := range candidates {
		if c == nil || c.Dummy() {
			continue
		}
		_, valid := entity.SigningKeyById(time.Now(), c.KeyId)
		if valid && (best == nil || !c.CreationTime.Before(best.CreationTime)) {
			best = c
		}
	}
	return best
}

func (f keyFile) Key() Key { return f.key }

func (f keyFile) Sign(data []byte, notBefore time.Time) (Signature, error) {
	at := later(time.Now(), notBefore)
	config := &packet.Config{SigningKeyId: f.keyID, DefaultHash: crypto.SHA512, Time: func() time.Time { return at }}
	var raw bytes.Buffer
	if err := openpgp.DetachSign(&raw, f.key.entity, bytes.NewReader(data), config); err != nil {
		return Signature{}, fmt.Errorf("signing with %s: %w", f.key.Fingerprint(), err)
	}
	return ownSignature(f.key, data, raw.Bytes())
}
