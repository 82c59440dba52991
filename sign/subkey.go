package sign

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
)

// IDs lists the key IDs of the key and its subkeys.
func (k Key) IDs() []string {
	ids := []string{k.entity.PrimaryKey.KeyIdString()}
	for _, sub := range k.entity.Subkeys {
		ids = append(ids, sub.PublicKey.KeyIdString())
	}
	return ids
}

// Updated is when the key last changed, as by a new expiry or a new subkey.
func (k Key) Updated() time.Time {
	updated := k.entity.PrimaryKey.CreationTime
	if selfSignature, _ := k.entity.PrimarySelfSignature(); selfSignature != nil {
		updated = later(updated, selfSignature.CreationTime)
	}
	for _, sub := range k.entity.Subkeys {
		updated = later(updated, sub.Sig.CreationTime)
	}
	return updated
}

// Outlives reports whether the key, or the subkey that it would sign with, is still valid at a time.
func (k Key) Outlives(t time.Time) bool { return k.Expiry().IsZero() || k.Expiry().After(t) }

// AfterExpiry reports whether the signature is dated after its key's end, which GnuPG does not accept.
// Verify accepts that only of a signature from the future, by a key that is valid now.
func (v Verified) AfterExpiry() bool { return !v.Key.choosing(v.KeyID).Outlives(v.Time) }

// continuer is a Signer whose key may have several parts that sign.
type continuer interface {
	// with returns a signer for the part that key has chosen, or nil if its secret is not at hand.
	with(key Key) Signer
}

// Continuing returns a signer that uses the first of some key IDs that is its own and can still sign. To
// Zero Install each subkey is a key of its own, so a newer one is not taken up until it must be.
// A signer that has none of them, or that was told which subkey to use, is returned as it is.
func Continuing(s Signer, ids []string) Signer {
	c, can := s.(continuer)
	for _, id := range ids {
		if key := s.Key().choosing(id); can && slices.Contains(key.IDs(), id) && key.usable() == nil {
			if continued := c.with(key); continued != nil {
				return continued
			}
		}
	}
	return s
}

func (f keyFile) with(key Key) Signer {
	secret := openpgp.EntityList{key.entity}.KeysById(key.chosen)[0].PrivateKey
	if secret == nil || secret.Dummy() || secret.Encrypted && secret.Decrypt(f.phrase) != nil {
		return nil
	}
	return keyFile{key, key.chosen, f.phrase}
}

func (s gpgSigner) with(key Key) Signer {
	id := fmt.Sprintf("%016X", key.chosen)
	if strings.HasSuffix(s.user, "!") || !slices.Contains(s.secrets, id) {
		return nil
	}
	s.key, s.user = key, id+"!"
	return s
}

// secretsAtHand lists, from a --with-colons listing, the key IDs whose secret gpg has or knows the card of.
func secretsAtHand(listing string) []string {
	var ids []string
	for line := range strings.Lines(listing) {
		f := strings.Split(line, ":")
		if (f[0] == "sec" || f[0] == "ssb") && len(f) > 14 && f[14] != "#" {
			ids = append(ids, f[4])
		}
	}
	return ids
}
