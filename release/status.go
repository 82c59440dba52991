package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/status"
)

// The size limits of common hosts, such as GitHub Pages.
const (
	HostFileLimit = status.HostFileLimit
	HostSiteLimit = status.HostSiteLimit
)

// State is where a project stands. "status --json" prints it, so scripts rely on these names and types.
type State struct {
	Context string `json:"context"`
	Name    string `json:"name"`
	// Version is the recipe's at HEAD.
	Version string `json:"version"`
	// Feed is "" before the first release.
	Feed string `json:"feed"`
	// Versions are tagged or published, the lowest first.
	Versions []VersionState `json:"versions"`
	// Commits counts those of the project since the tag Since, or all if that is "".
	Since       string   `json:"since"`
	Commits     int      `json:"commits_since"`
	Uncommitted []string `json:"uncommitted"`
	// Remote gets the branch SiteBranch, and Source the current branch and the tags.
	Remote     string `json:"remote"`
	Source     string `json:"source_remote"`
	SiteBranch string `json:"site_branch"`
	// Unpushed names the branches and tags that their remotes lack.
	Unpushed []string `json:"unpushed"`
	// Behind is set if the remote's branch has commits that this one lacks.
	Behind bool `json:"behind"`
	// Mirrors is empty when offline.
	Mirrors []MirrorState `json:"mirrors"`
	// SiteSize is in bytes, and so is the size of its largest file.
	SiteSize    int64  `json:"site_size"`
	LargestFile string `json:"largest_file"`
	LargestSize int64  `json:"largest_size"`
	// Store is that setting, StoreURL where the store is served, and StoreSize what this project has there.
	Store     string   `json:"store"`
	StoreURL  string   `json:"store_url"`
	StoreSize int64    `json:"store_size"`
	Warnings  []string `json:"warnings"`
	// Next is the command to run next, or "".
	Next string `json:"next"`
}

// VersionState is one version's tag and rating.
type VersionState struct {
	Version   string `json:"version"`
	Tag       string `json:"tag"`
	Published bool   `json:"published"`
	Stability string `json:"stability"`
	Released  string `json:"released"`
	// Overdue marks a version above every stable one that has been testing for over 30 days.
	Overdue       bool     `json:"overdue"`
	Architectures []string `json:"architectures"`
	// Removed is "removed" or "pruned" for a version that is off the site for good, and else "".
	Removed string `json:"removed,omitempty"`
	Reason  string `json:"reason,omitempty"`
}

// Status compares the recipe, the tags, the site and the remote. It moves no
// ref and needs no key. With offline, it goes by what git last saw of the remote.
func Status(_ context.Context, repo *gitops.Repo, flags Settings, offline bool) (*State, error) {
	s, err := status.Read(repo, siterepo.Flags(flags), offline)
	if s == nil {
		return nil, exported(err)
	}
	return &State{
		Context: s.Context, Name: s.Name, Version: s.Version, Feed: s.Feed, Versions: convert(s.Versions, versionState),
		Since: s.Since, Commits: s.Commits, Uncommitted: s.Uncommitted,
		Remote: s.Remote, Source: s.Source, SiteBranch: s.SiteBranch,
		Unpushed: s.Unpushed, Behind: s.Behind, Mirrors: mirrorStates(s.Mirrors),
		SiteSize: s.SiteSize, LargestFile: s.LargestFile, LargestSize: s.LargestSize,
		Store: s.Store, StoreURL: s.StoreURL, StoreSize: s.StoreSize,
		Warnings: s.Warnings, Next: s.Next,
	}, exported(err)
}

func versionState(v status.VersionState) VersionState {
	return VersionState{
		Version: v.Version, Tag: v.Tag, Published: v.Published, Stability: v.Stability, Released: v.Released,
		Overdue: v.Overdue, Architectures: v.Architectures, Removed: v.Removed, Reason: v.Reason,
	}
}
