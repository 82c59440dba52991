package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/publish"
)

// RemoveOptions says what Remove takes back.
type RemoveOptions struct {
	Publishing
	// Version may also be named by its tag. With Arch, only what is for that machine goes.
	Version, Arch string
	// Reason is shown to whoever has the version or asks for it.
	Reason string
	// Purge also rewrites the site branch without the files, and pushes that with a lease.
	Purge bool
}

// PruneOptions says what Prune leaves.
type PruneOptions struct {
	Publishing
	// Keep is how many of the newest versions stay, besides those clients pick. 0 takes the keep setting.
	Keep int
	// Purge is as for Remove. It covers the versions that were pruned before too.
	Purge bool
}

// Withdrawal is what Remove or Prune did or, in a dry run, would do.
type Withdrawal struct {
	Outcome
	Name string
	// Versions are those that the command was about. Some may have been removed before.
	Versions []Removed
	// Deleted are the paths that leave the site, and Purged those that leave its history.
	// A file that leaves a store is among the first, as its URL.
	Deleted, Purged []string
	// Source is the remote that has the branch and the tags, which are not touched. It may be "".
	Source string
}

// Removed is a version that is off the site for good. "remove --json" prints it, so scripts rely on these names.
type Removed struct {
	Version string `json:"version"`
	// Arch is "" if all of the version went.
	Arch   string `json:"arch"`
	Reason string `json:"reason"`
	Pruned bool   `json:"pruned"`
	Tag    string `json:"tag"`
	Commit string `json:"commit"`
}

// Remove takes a version off the site, and leaves a signed record in the feed, so that mirrors follow
// and the number is never published again. As with Release, nothing is visible
// until all is ready, and running it again finishes what is left.
func Remove(ctx context.Context, repo *gitops.Repo, options RemoveOptions) (*Withdrawal, error) {
	return withdrawal(publish.Remove(ctx, repo, publish.RemoveOptions{
		Options: options.internal(), Version: options.Version, Arch: options.Arch, Reason: options.Reason,
		Purge: options.Purge,
	}))
}

// Prune is Remove for the old versions of a project. Their users are not alarmed.
func Prune(ctx context.Context, repo *gitops.Repo, options PruneOptions) (*Withdrawal, error) {
	return withdrawal(publish.Prune(ctx, repo,
		publish.PruneOptions{Options: options.internal(), Keep: options.Keep, Purge: options.Purge}))
}

func withdrawal(w *publish.Withdrawal, err error) (*Withdrawal, error) {
	if err != nil {
		return nil, exported(err)
	}
	return &Withdrawal{
		Outcome: outcome(w.Outcome), Name: w.Name, Versions: convert(w.Removals, removed),
		Deleted: w.Deleted, Purged: w.Purged, Source: w.Source,
	}, nil
}

func removed(r feed.Removal) Removed {
	return Removed{Version: r.Name, Arch: r.Arch, Reason: r.Reason, Pruned: r.Pruned, Tag: r.Tag, Commit: r.Commit}
}
