package merge

import (
	"cmp"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// changedFeeds is the site at two commits, and the paths of the feeds that differ between them.
type changedFeeds struct {
	before, after *gitops.Tree
	names         []string
}

func compareFeeds(repo *gitops.Repo, from, to gitops.ID) (changedFeeds, error) {
	before, err := repo.TreeOf(from)
	after, other := repo.TreeOf(to)
	if err := cmp.Or(err, other); err != nil {
		return changedFeeds{}, err
	}
	return compareTrees(before, after)
}

func compareTrees(before, after *gitops.Tree) (changedFeeds, error) {
	changed := changedFeeds{before: before, after: after}
	changes, err := after.Changes(before)
	for _, c := range changes {
		if site.IsFeedPath(c.Path) {
			changed.names = append(changed.names, c.Path)
		}
	}
	return changed, err
}
