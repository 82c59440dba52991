package sign

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"git-sweets/gitops/hint"
)

// MaxKeySize bounds a key file.
const MaxKeySize = 4 << 20

// ParseKeys reads public or secret keys, armoured or binary.
func ParseKeys(data []byte) ([]Key, error) {
	if len(data) > MaxKeySize {
		return nil, fmt.Errorf("not an OpenPGP key: larger than %d bytes", MaxKeySize)
	}
	var entities openpgp.EntityList
	var err error
	if len(data) > 0 && data[0]&0x80 != 0 && !bytes.HasPrefix(data, []byte("\ufeff")) {
		entities, err = readKeyRing(bytes.NewReader(data))
	} else {
		entities, err = readArmouredKeys(data)
	}
	switch {
	case errors.Is(err, errVersion5):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("not an OpenPGP key (%w)", err)
	case len(entities) == 0:
		return nil, errors.New("not an OpenPGP key")
	}
	keys := make([]Key, len(entities))
	for i, entity := range entities {
		keys[i] = Key{entity: entity}
	}
	return keys, nil
}

// readArmouredKeys reads every block, where go-crypto would stop after the first.
func readArmouredKeys(data []byte) (openpgp.EntityList, error) {
	const begin = "-----BEGIN PGP "
	var all openpgp.EntityList
	for _, text := range strings.Split(string(data), begin)[1:] {
		block, err := armor.Decode(strings.NewReader(begin + text))
		if err != nil {
			return nil, err
		}
		entities, err := readKeyRing(block.Body)
		if err != nil {
			return nil, err
		}
		all = append(all, entities...)
	}
	return all, nil
}

var errVersion5 = hint.Errorf("it is a version 5 key, which GnuPG 2.2, and so Zero Install, cannot verify").
	Hint("Make another with: git sweets key generate --output FILE")

// The tags of OpenPGP's packets.
const (
	signatureTag    = 2
	secretKeyTag    = 5
	publicKeyTag    = 6
	secretSubkeyTag = 7
	publicSubkeyTag = 14
)

// readKeyRing leaves out subkeys of version 5, with their signatures. GnuPG 2.4
// adds those for encryption, and go-crypto would refuse the whole key.
func readKeyRing(ring io.Reader) (openpgp.EntityList, error) {
	var kept bytes.Buffer
	skipping, skippedPrimary := false, false
	for packets := packet.NewOpaqueReader(ring); ; {
		p, err := packets.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		version5 := bytes.HasPrefix(p.Contents, []byte{5})
		if p.Tag != signatureTag {
			skipping = version5 && (p.Tag == publicSubkeyTag || p.Tag == secretSubkeyTag)
		}
		skippedPrimary = skippedPrimary || version5 && (p.Tag == publicKeyTag || p.Tag == secretKeyTag)
		if !skipping {
			if err := p.Serialize(&kept); err != nil {
				return nil, err
			}
		}
	}
	entities, err := openpgp.ReadKeyRing(&kept)
	if len(entities) == 0 && skippedPrimary {
		return nil, errVersion5
	}
	return entities, err
}
