package sign

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"git-sweets/gitops/hint"
)

// Key is the public part of an OpenPGP key, with its subkeys.
type Key struct {
	entity *openpgp.Entity
	// chosen is the ID of the key or subkey that is to sign, or 0 for the newest that can.
	chosen uint64
}

// choosing returns the key with the part chosen whose fingerprint ends in an ID.
func (k Key) choosing(id string) Key {
	id = strings.TrimPrefix(strings.ToUpper(id), "0X")
	parts := []*packet.PublicKey{k.entity.PrimaryKey}
	for _, sub := range k.entity.Subkeys {
		parts = append(parts, sub.PublicKey)
	}
	i := slices.IndexFunc(parts, func(part *packet.PublicKey) bool {
		return strings.HasSuffix(fingerprint(part), id)
	})
	if i >= 0 {
		k.chosen = parts[i].KeyId
	}
	return k
}

// Fingerprint is the primary key's, in upper-case hexadecimal.
func (k Key) Fingerprint() string { return fingerprint(k.entity.PrimaryKey) }

func fingerprint(key *packet.PublicKey) string { return fmt.Sprintf("%X", key.Fingerprint) }

var fingerprintForm = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[0-9A-F]{40}$`)
})

// ParseFingerprint accepts a fingerprint in the forms people copy it in. It
// reports false for anything else, short key IDs too: they can be forged.
func ParseFingerprint(s string) (string, bool) {
	s = strings.TrimPrefix(strings.ToUpper(strings.Join(strings.Fields(s), "")), "0X")
	return s, fingerprintForm().MatchString(s)
}

// Owner returns the name and address of the key's primary user ID.
func (k Key) Owner() (name, email string) {
	if identity := k.entity.PrimaryIdentity(); identity != nil {
		return identity.UserId.Name, identity.UserId.Email
	}
	return "", ""
}

// Bytes returns the public key in its binary form.
func (k Key) Bytes() ([]byte, error) {
	var raw bytes.Buffer
	err := k.entity.Serialize(&raw)
	return raw.Bytes(), err
}

// Armoured returns the public key as text.
func (k Key) Armoured() ([]byte, error) {
	raw, err := k.Bytes()
	if err != nil {
		return nil, err
	}
	return armour(openpgp.PublicKeyType, raw)
}

func armour(kind string, raw []byte) ([]byte, error) {
	var text bytes.Buffer
	w, err := armor.Encode(&text, kind, nil)
	if err != nil {
		return nil, err
	}
	if _, err := w.Write(raw); err != nil {
		return nil, err
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return append(text.Bytes(), '\n'), nil
}

// Expiry is when the key stops being able to sign; zero means never.
func (k Key) Expiry() time.Time {
	selfSignature, _ := k.entity.PrimarySelfSignature()
	end := expiry(k.entity.PrimaryKey, selfSignature)
	if signing, ok := k.entity.SigningKeyById(time.Now(), k.chosen); ok {
		if sub := expiry(signing.PublicKey, signing.SelfSignature); !sub.IsZero() && (end.IsZero() || sub.Before(end)) {
			end = sub
		}
	}
	return end
}

func expiry(key *packet.PublicKey, binding *packet.Signature) time.Time {
	if binding == nil || binding.KeyLifetimeSecs == nil || *binding.KeyLifetimeSecs == 0 {
		return time.Time{}
	}
	return key.CreationTime.Add(time.Duration(*binding.KeyLifetimeSecs) * time.Second)
}

// usable explains why the key cannot sign a release now, if it cannot.
func (k Key) usable() error {
	now := time.Now()
	const replace = "Make another with: git sweets key generate --output FILE"
	signing, ok := k.entity.SigningKeyById(now, k.chosen)
	switch end := k.Expiry(); {
	case k.entity.Revoked(now):
		return hint.Errorf("the key %s is revoked", k.Fingerprint()).
			Hint(replace)
	case !end.IsZero() && end.Before(now):
		return hint.Errorf("the key %s expired on %s", k.Fingerprint(), end.UTC().Format(time.DateOnly)).
			Hint("Extend it with gpg --quick-set-expire. %s", replace)
	case k.entity.PrimaryKey.CreationTime.After(now):
		return hint.Errorf("the key %s was made later than this machine's clock shows", k.Fingerprint()).
			Hint("Set the clock.")
	case !ok:
		return hint.Errorf("the key %s cannot sign: it has no signing subkey, or that is expired or revoked",
			k.Fingerprint()).
			Hint("Add one with gpg --quick-add-key.")
	case signing.PublicKey.Version != 4, signing.PublicKey.PubKeyAlgo == packet.PubKeyAlgoEd25519,
		signing.PublicKey.PubKeyAlgo == packet.PubKeyAlgoEd448:
		return hint.Errorf("the key %s is of a kind that GnuPG 2.2, and so Zero Install, cannot verify",
			k.Fingerprint()).
			Hint(replace)
	}
	return nil
}

// Holds reports whether a fingerprint is that of the key or one of its
// subkeys. Ask it only of a key that is trusted: anyone can add any subkey to theirs.
func (k Key) Holds(other string) bool {
	return k.Fingerprint() == other ||
		slices.ContainsFunc(k.entity.Subkeys, func(sub openpgp.Subkey) bool {
			return fingerprint(sub.PublicKey) == other
		})
}

// String gives the fingerprint and the owner.
func (k Key) String() string {
	if identity := k.entity.PrimaryIdentity(); identity != nil {
		return k.Fingerprint() + " " + strings.ToValidUTF8(identity.Name, "?")
	}
	return k.Fingerprint()
}
