package trust

import (
	"encoding/base64"
	"path"
	"slices"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// maxEndorsements bounds the keys that one feed can announce.
const maxEndorsements = 100

// A key endorses another by signing this statement, which stays in the feed. A
// mirror that slept through a rotation can still follow it. A second signature
// on the feed would announce nothing, since anyone can append one.
func statement(name, fingerprint string) []byte {
	return []byte("git-sweets: the key " + fingerprint + " may sign " + path.Base(name) + "\n")
}

// Endorse has the first signer announce, in the feed at a path, the other keys
// and no more. Each further signer, a previous key, announces the first.
func Endorse(name string, f *feed.Feed, signers []sign.Signer, others []string) error {
	main := signers[0].Key().Fingerprint()
	all := slices.DeleteFunc(f.Endorsements(), func(e feed.Endorsement) bool {
		return e.By == main && !slices.Contains(others, e.Key)
	})
	for i, signer := range signers {
		if i > 0 {
			others = []string{main}
		}
		by := signer.Key().Fingerprint()
		for _, key := range others {
			if slices.ContainsFunc(all, func(e feed.Endorsement) bool { return e.By == by && e.Key == key }) {
				continue
			}
			s, err := signer.Sign(statement(name, key), time.Time{})
			if err != nil {
				return err
			}
			signature := base64.StdEncoding.EncodeToString(sign.Signatures{s}.Bytes())
			all = append(all, feed.Endorsement{By: by, Key: key, Signature: signature})
		}
	}
	f.SetEndorsements(all)
	return nil
}
