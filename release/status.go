package release

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/problem"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
)

// What common hosts allow.
const (
	HostFileLimit = 100_000_000
	HostSiteLimit = 1_000_000_000
)

// longTesting is how long a version may be rated testing before Status points at it.
const longTesting = 30 * 24 * time.Hour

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

// Status compares the recipe, the tags, the site and the remote. It moves no
// ref and needs no key. With offline, it goes by what git last saw of the remote.
func Status(ctx context.Context, repo *gitops.Repo, flags Settings, offline bool) (*State, error) {
	s := &session{ctx: ctx, repo: repo, Publishing: Publishing{NoPush: offline}}
	var err error
	if s.project, err = openProject(repo, "HEAD"); err != nil {
		return nil, err
	}
	r := s.project.recipe
	if s.settings, err = resolveSettings(repo, flags, r.Publish); err != nil {
		return nil, err
	}
	state := &State{
		Context: r.Context, Name: oneLine(r.Name), Version: r.VersionText, Remote: shown(s.remote),
		Versions: []VersionState{}, Unpushed: []string{}, Warnings: []string{},
	}
	v, err := s.look()
	if err != nil && s.pushing() {
		state.Warnings, s.NoPush = append(state.Warnings, problem.Summary(err)), true
		v, err = s.look()
	}
	if err != nil {
		return nil, err
	}
	if err := s.readSite(v, state); err != nil {
		return nil, err
	}
	last := s.previous(repo, s.project, v.local, version.Version{})
	// The recipe's version may have been released from a tag outside the pattern.
	if current := state.current(r); current.Tag != "" && current.Tag != last.name {
		commit := v.local[gitops.TagRef(current.Tag)].Commit
		if behind, err := repo.Contains(s.project.commit.ID, commit); err == nil && behind && !commit.IsZero() {
			last = versionTag{name: current.Tag, commit: commit}
		}
	}
	state.Since = last.name
	if state.Commits, err = repo.Count(last.commit, s.project.commit.ID, s.project.dir); err != nil {
		return nil, err
	}
	changed, err := repo.Uncommitted()
	state.Uncommitted = append([]string{}, changed...)
	s.findUnpushed(v, state)
	if state.Mirrors = []MirrorState{}; !offline {
		state.Mirrors = s.visitMirrors(cmp.Or(v.site, v.local[s.siteRef()].ID), false)
	}
	state.Next = s.nextStep(state)
	return state, err
}

// readSite fills in the versions and sizes, from both the remote's site branch and this one.
func (s *session) readSite(v view, state *State) error {
	byNumber := map[string]VersionState{}
	for _, t := range s.tag.versions(s.project.recipe, v.local) {
		byNumber[t.version.Feed().String()] = VersionState{Version: t.version.String(), Tag: t.name, Architectures: []string{}, number: t.version.Feed()}
	}
	tips := []gitops.ID{v.site}
	if behind, err := s.repo.Contains(v.site, v.local[s.siteRef()].ID); err != nil || !behind {
		tips = append(tips, v.local[s.siteRef()].ID)
	}
	var tree *gitops.Tree
	for _, tip := range tips {
		var err error
		if tree, err = s.repo.TreeOf(tip); err != nil {
			return err
		}
		f, err := site.Claimed(tree, s.feedPath())
		if err != nil {
			return err
		} else if f == nil {
			continue
		}
		state.Feed = f.URI()
		for _, release := range f.Releases() {
			byNumber[release.Version.String()] = publishedState(release, byNumber[release.Version.String()].Tag)
		}
	}
	state.Versions = append(state.Versions, slices.SortedFunc(maps.Values(byNumber), func(a, b VersionState) int { return version.Compare(a.number, b.number) })...)
	for i, each := range slices.Backward(state.Versions) {
		if each.Stability == string(recipe.Stable) {
			break
		}
		released, err := time.Parse(time.DateOnly, each.Released)
		state.Versions[i].Overdue = err == nil && each.Stability == string(recipe.Testing) && time.Since(released) > longTesting
	}
	return measure(tree, state)
}

func publishedState(release feed.Release, tag string) VersionState {
	state := VersionState{
		Version: release.Name(), Tag: cmp.Or(tag, release.Origin().Tag), Published: true, number: release.Version,
		Stability: release.Stability(), Released: release.Implementations[0].Released,
	}
	for _, impl := range release.Implementations {
		if arch := cmp.Or(impl.Arch, "*-*"); !slices.Contains(state.Architectures, arch) {
			state.Architectures = append(state.Architectures, arch)
		}
	}
	return state
}

func measure(tree *gitops.Tree, state *State) error {
	files, err := tree.Sizes()
	for _, f := range files {
		if state.SiteSize += f.Size; f.Size > state.LargestSize {
			state.LargestFile, state.LargestSize = f.Path, f.Size
		}
	}
	if state.LargestSize > HostFileLimit {
		state.Warnings = append(state.Warnings, state.LargestFile+" is over the 100 MB that common hosts allow a file")
	}
	if state.SiteSize > HostSiteLimit*0.8 {
		state.Warnings = append(state.Warnings, fmt.Sprintf("the site is at %d%% of the 1 GB that common hosts allow", state.SiteSize*100/HostSiteLimit))
	}
	return err
}

func (s *session) findUnpushed(v view, state *State) {
	if s.remote == "" {
		return
	}
	lacks := func(theirs, ours gitops.ID) bool {
		has, err := s.repo.Contains(theirs, ours)
		return err == nil && !has
	}
	theirs := v.local["refs/remotes/"+s.source+"/"+s.head].ID
	if s.pushing() {
		theirs = v.source[gitops.BranchRef(s.head)].ID
		_ = s.repo.Fetch(s.source, gitops.Refs{gitops.BranchRef(s.head): {ID: theirs}}) // Without it, the branch is not judged.
	}
	if s.head != "" && lacks(theirs, s.project.commit.ID) {
		state.Unpushed = append(state.Unpushed, s.head)
	}
	for _, t := range s.tag.versions(s.project.recipe, v.local) {
		if s.pushing() && v.source[gitops.TagRef(t.name)].ID.IsZero() {
			state.Unpushed = append(state.Unpushed, t.name)
		}
	}
	if lacks(v.site, v.local[s.siteRef()].ID) {
		state.Unpushed = append(state.Unpushed, s.branch)
	}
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

func (s *session) nextStep(state *State) string {
	current, overdue := state.current(s.project.recipe), VersionState{}
	for _, each := range state.Versions {
		if each.Overdue {
			overdue = each
		}
	}
	switch {
	case s.project.findings.Errors() > 0:
		return "git sweets lint"
	case len(state.Uncommitted) > 0:
		return "git commit -a"
	case current.Published && state.Commits > 0 && slices.Contains(state.Unpushed, s.branch):
		return "git sweets release --tag " + shell.Quote(current.Tag)
	case current.Tag != "" && state.Commits > 0:
		return "git sweets release --bump"
	case !current.Published, slices.Contains(state.Unpushed, s.branch):
		return "git sweets release"
	case slices.ContainsFunc(state.Mirrors, func(m MirrorState) bool { return m.State != MirrorCurrent }):
		return "git sweets mirror push"
	case overdue.Overdue:
		return "git sweets promote " + shell.Quote(overdue.Version) + " stable"
	}
	return ""
}
