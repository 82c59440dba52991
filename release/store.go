package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/publish"
)

// StoreMoveOptions says how MoveToStore works.
type StoreMoveOptions struct {
	Publishing
	// Purge also rewrites the site branch without the archives, and pushes that with a lease.
	Purge bool
}

// StoreMove is what MoveToStore did or, in a dry run, would do.
type StoreMove struct {
	Outcome
	// Store and StoreURL are the settings.
	Store, StoreURL string
	// Feeds are the paths of those that now have all their archives in the store.
	// Other keys signed those that are Left.
	Feeds, Left []string
	// Files counts the archives and deltas that were moved, and Size their bytes.
	Files int
	Size  int64
	// Redirects are what the old host must do for the old addresses to go on working.
	Redirects []Redirect
	// Purged are the paths that leave the branch's history.
	Purged []string
}

// Redirect says that the addresses that start with From now start with To.
// "store move --json" prints it, so scripts rely on these names.
type Redirect struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// MoveToStore brings a site's archives into the store that the settings name. As with
// Release, nothing is visible until all is ready, and running it again finishes what is left.
func MoveToStore(ctx context.Context, repo *gitops.Repo, options StoreMoveOptions) (*StoreMove, error) {
	m, err := publish.MoveToStore(ctx, repo, options.internal(), options.Purge)
	if err != nil {
		return nil, exported(err)
	}
	return &StoreMove{
		Outcome: outcome(m.Outcome), Store: m.Store, StoreURL: m.StoreURL, Feeds: m.Feeds, Left: m.Left,
		Files: m.Files, Size: m.Size, Purged: m.Purged,
		Redirects: convert(m.Redirects, func(r publish.Redirect) Redirect { return Redirect(r) }),
	}, nil
}
