package sign

import (
	"bytes"
	"crypto"
	"fmt"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// Algorithm is a kind of key that Generate makes.
type Algorithm string

// The algorithms, both in the version 4 form that GnuPG 2.2 verifies.
const (
	Ed25519 Algorithm = "ed25519"
	RSA     Algorithm = "rsa"
)

// Generate makes a signing key and returns it with its armoured secret, locked
// by passphrase unless that is empty. The key does not expire: Zero Install
// never fetches a key twice, so a later date would not reach its users.
func Generate(name, email string, algorithm Algorithm, passphrase []byte) (Key, []byte, error) {
	config := &packet.Config{DefaultHash: crypto.SHA512, DefaultCipher: packet.CipherAES256}
	switch algorithm {
	case Ed25519:
		config.Algorithm, config.Curve = packet.PubKeyAlgoEdDSA, packet.Curve25519
	case RSA:
		config.Algorithm, config.RSABits = packet.PubKeyAlgoRSA, 3072
	default:
		return Key{}, nil, fmt.Errorf("unknown key algorithm %q", algorithm)
	}
	// Brackets delimit the parts of a user ID.
	plain := strings.NewReplacer("(", "", ")", "", "<", "", ">", "")
	entity, err := openpgp.NewEntity(plain.Replace(name), "", plain.Replace(email), config)
	if err != nil {
		return Key{}, nil, err
	}
	// The subkey that go-crypto adds is for encryption.
	entity.Subkeys = nil
	if len(passphrase) > 0 {
		if err := entity.EncryptPrivateKeys(passphrase, config); err != nil {
			return Key{}, nil, err
		}
	}
	var raw bytes.Buffer
	if err := entity.SerializePrivateWithoutSigning(&raw, config); err != nil {
		return Key{}, nil, err
	}
	secret, err := armour(openpgp.PrivateKeyType, raw.Bytes())
	return Key{entity: entity}, secret, err
}
