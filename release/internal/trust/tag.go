package trust

import (
	"errors"
	"fmt"

	"git-sweets/gitops"
	"git-sweets/sign"
)

// VerifyTag checks a tag's signature, and returns the fingerprint of the trusted key that made it.
func VerifyTag(repo *gitops.Repo, name string, ref gitops.Ref, keys sign.Trust) (string, error) {
	var tag gitops.Tag
	if ref.ID != ref.Commit {
		var err error
		if tag, err = repo.Tag(ref.ID); err != nil {
			return "", err
		}
	}
	if tag.Signature == "" {
		return "", errors.New("it has no signature")
	}
	if tag.Name != name {
		return "", fmt.Errorf("it was signed under the name %s", tag.Name)
	}
	signatures, err := sign.ParseSignatures([]byte(tag.Signature))
	if err != nil {
		return "", err
	}
	good, err := keys.Verify(tag.Payload, signatures)
	if err != nil {
		return "", err
	}
	return good[0].Key.Fingerprint(), nil
}
