package release

import (
	"git-sweets/recipe"
	"git-sweets/recipe/version"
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
	Remote      string   `json:"remote"`
	// Unpushed names the branches and tags that the remote lacks.
	Unpushed []string `json:"unpushed"`
	// Behind is set if the remote's branch has commits that this one lacks.
	Behind bool `json:"behind"`
	// Mirrors is empty when offline.
	Mirrors []MirrorState `json:"mirrors"`
	// SiteSize is in bytes, and so is the size of its largest file.
	SiteSize    int64    `json:"site_size"`
	LargestFile string   `json:"largest_file"`
	LargestSize int64    `json:"largest_size"`
	Warnings    []string `json:"warnings"`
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

	number version.Version
}

// current is the recipe's version. It is zero if that is neither tagged nor published.
func (state *State) current(r *recipe.Recipe) VersionState {
	for _, each := range state.Versions {
		if each.number.String() == r.Version.Feed().String() {
			return each
		}
	}
	return VersionState{}
}
