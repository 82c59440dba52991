package merge

import (
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

// Unpushed lists the releases, of any project, that the local site branch has
// and the remote one lacks, and that a draft is to publish.
func Unpushed(repo *gitops.Repo, draft *signing.Editor, local, remote gitops.ID) ([]feed.Origin, error) {
	changed, err := unpushedFeeds(repo, local, remote)
	if err != nil {
		return nil, err
	}
	var origins []feed.Origin
	for _, name := range changed.names {
		mine, err := site.Releases(changed.after, name)
		if err != nil {
			return nil, err
		}
		published, err := site.Releases(changed.before, name)
		if err != nil {
			return nil, err
		}
		next, err := draft.Claimed(name)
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

// RemovesUnpublished reports whether a draft records the removal of a version that none of some commits knew.
// The first of those is the remote's.
func RemovesUnpublished(
	repo *gitops.Repo, draft *signing.Editor, local gitops.ID, published []gitops.ID,
) (bool, error) {
	changed, err := unpushedFeeds(repo, local, published[0])
	for _, name := range changed.names {
		next, err := draft.Claimed(name)
		if err != nil {
			return false, err
		}
		unknown := slices.Clone(next.Removals())
		for i := 0; i < len(published) && len(unknown) > 0; i++ {
			tree, err := repo.TreeOf(published[i])
			if err != nil {
				return false, err
			}
			if was, _ := site.Claimed(tree, name); was != nil { // A feed that cannot be read knows no version.
				unknown = slices.DeleteFunc(unknown, func(r feed.Removal) bool {
					_, released := feed.Find(was.Releases(), r.Version)
					_, removed := was.Removed(r.Version, r.Arch)
					return released || removed
				})
			}
		}
		if len(unknown) > 0 {
			return true, nil
		}
	}
	return false, err
}

// unpushedFeeds compares the local branch with the remote one, if it has work of its own.
func unpushedFeeds(repo *gitops.Repo, local, remote gitops.ID) (changedFeeds, error) {
	if pushed, err := repo.Contains(remote, local); err != nil || pushed {
		return changedFeeds{}, err
	}
	return compareFeeds(repo, remote, local)
}
