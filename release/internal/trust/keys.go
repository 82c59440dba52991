package trust

import (
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/sign"
)

// ParseKeys reads the values of a --key flag, which are fingerprints or the files of public keys.
func ParseKeys(names []string) (sign.Trust, error) {
	var pinned sign.Trust
	for _, name := range names {
		if fingerprint, ok := sign.ParseFingerprint(name); ok {
			pinned.Fingerprints = append(pinned.Fingerprints, fingerprint)
			continue
		}
		data, err := disk.ReadFile(name, sign.MaxKeySize)
		var keys []sign.Key
		if err == nil {
			keys, err = sign.ParseKeys(data)
		}
		if err != nil {
			return pinned, hint.Errorf("--key %s: %w", name, err).
				Hint("Give a public key's file, or its whole fingerprint of 40 hexadecimal digits.")
		}
		pinned.Keys = append(pinned.Keys, keys...)
	}
	return pinned, nil
}

// Fingerprints lists all the keys that a trust names.
func Fingerprints(keys sign.Trust) []string {
	all := slices.Clone(keys.Fingerprints)
	for _, key := range keys.Keys {
		all = append(all, key.Fingerprint())
	}
	return all
}
