package status

import (
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/siterepo"
)

// State is where a project stands. release.State describes the fields, and names them for JSON.
type State struct {
	Context, Name, Version, Feed string
	Versions                     []VersionState
	Since                        string
	Commits                      int
	Uncommitted                  []string
	Remote, Source, SiteBranch   string
	Unpushed                     []string
	Behind                       bool
	Mirrors                      []siterepo.MirrorState
	SiteSize, LargestSize        int64
	LargestFile                  string
	Store, StoreURL              string
	StoreSize                    int64
	Warnings                     []string
	Next                         string

	// toMove is set if a store is set, and the project has archives elsewhere.
	toMove bool
}

// VersionState is one version's tag and rating.
type VersionState struct {
	Version, Tag, Stability, Released string
	Published, Overdue                bool
	Architectures                     []string
	Removed, Reason                   string

	number version.Version
}

// current is the recipe's version. It is zero if that is neither tagged nor published.
func (state *State) current(r *recipe.Recipe) VersionState { return state.find(r.Version) }

func (state *State) find(v version.Version) VersionState {
	for _, each := range state.Versions {
		if each.number.String() == v.Feed().String() {
			return each
		}
	}
	return VersionState{}
}
