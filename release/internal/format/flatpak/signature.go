package flatpak

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"time"

	"git-sweets/sign"
)

func (r Repository) keys() ([]byte, error) {
	var keys []byte
	for _, signer := range r.Signers {
		key, err := signer.Key().Bytes()
		if err != nil {
			return nil, err
		}
		keys = append(keys, key...)
	}
	return keys, nil
}

// sign writes OSTree's form of detached signatures, the GVariant {"ostree.gpgsigs": <[bytes, ...]>}.
func (r Repository) sign(name, signatureName string) error {
	data, err := os.ReadFile(filepath.Join(r.Dir, name))
	if err != nil {
		return err
	}
	var signatures []byte
	var ends []int
	for _, signer := range r.Signers {
		s, err := signer.Sign(data, time.Time{})
		if err != nil {
			return err
		}
		signatures = append(signatures, sign.Signatures{s}.Bytes()...)
		ends = append(ends, len(signatures))
	}
	// The key's end is padded to eight bytes, and a variant ends in its type.
	const key = "ostree.gpgsigs\x00"
	entry := framed(slices.Concat([]byte(key+"\x00"), framed(signatures, ends...), []byte("\x00aay")), len(key))
	return os.WriteFile(filepath.Join(r.Dir, signatureName), framed(entry, len(entry)), 0o666)
}

// framed appends to a GVariant container the offsets at which its members end,
// in as few bytes each as the whole allows.
func framed(body []byte, ends ...int) []byte {
	width := 1
	for width < 4 && len(body)+width*len(ends) >= 1<<(8*width) {
		width *= 2
	}
	for _, end := range ends {
		body = append(body, binary.LittleEndian.AppendUint32(nil, uint32(end))[:width]...)
	}
	return body
}
