package merge

import (
	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

// Unpushed lists the releases, of any project, that the local site branch has
// and the remote one lacks, and that a draft is to publish.
func Unpushed(repo *gitops.Repo, draft *signing.Editor, local, remote gitops.ID) ([]feed.Origin, error) {
	if pushed, err := repo.Contains(remote, local); err != nil || pushed {
		return nil, err
	}
	ours, err := repo.TreeOf(local)
	if err != nil {
		return nil, err
	}
	theirs, err := repo.TreeOf(remote)
	if err != nil {
		return nil, err
	}
	changes, err := ours.Changes(theirs)
	if err != nil {
		return nil, err
	}
	var origins []feed.Origin
	for _, c := range changes {
		if !site.IsFeedPath(c.Path) {
			continue
		}
		mine, err := site.Releases(ours, c.Path)
		if err != nil {
			return nil, err
		}
		published, err := site.Releases(theirs, c.Path)
		if err != nil {
			return nil, err
		}
		next, err := draft.Claimed(c.Path)
		if err != nil {
			return nil, err
		} else if next == nil {
			continue
		}
		for _, release := range next.Releases() {
			_, local := feed.Find(mine, release.Version)
			if _, there := feed.Find(published, release.Version); local && !there && release.Origin().Tag != "" {
				origins = append(origins, release.Origin())
			}
		}
	}
	return origins, nil
}
