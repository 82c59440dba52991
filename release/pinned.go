package release

import (
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/sign"
)

// pinnedKeys reads the values of a --key flag.
func pinnedKeys(names []string) (sign.Trust, error) {
	var trust sign.Trust
	for _, name := range names {
		if fingerprint, ok := sign.ParseFingerprint(name); ok {
			trust.Fingerprints = append(trust.Fingerprints, fingerprint)
			continue
		}
		data, err := disk.ReadFile(name, sign.MaxKeySize)
		var keys []sign.Key
		if err == nil {
			keys, err = sign.ParseKeys(data)
		}
		if err != nil {
			return trust, hint.Errorf("--key %s: %w", name, err).
				Hint("Give a public key's file, or its whole fingerprint of 40 hexadecimal digits.")
		}
		trust.Keys = append(trust.Keys, keys...)
	}
	return trust, nil
}
