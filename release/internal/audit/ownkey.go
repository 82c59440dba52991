package audit

import (
	"context"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// OwnTrust is the keys that a release would trust. The user's own key counts only if it has signed
// for this site at some time: a contributor's key is no reason to distrust the maintainer's.
func OwnTrust(ctx context.Context, s *siterepo.Repo, feedPath string, secrets keys.Secrets) sign.Trust {
	if len(s.Allowed) > 0 {
		return sign.Trust{Fingerprints: s.Allowed}
	}
	key, _, err := keys.Find(ctx, s.Git.Config(), secrets)
	if err != nil {
		return sign.Trust{}
	}
	tip, _ := s.Tip() // The caller has read the site at it.
	signedOnce := func(id string) bool {
		commits, err := s.Git.Revisions(gitops.ID{}, tip, site.KeyPath(feedPath, id))
		return err != nil || len(commits) > 0
	}
	if signing.HasPublished(s.Git, feedPath) || slices.ContainsFunc(key.IDs(), signedOnce) {
		return sign.Trust{Keys: []sign.Key{key}}
	}
	return sign.Trust{}
}
