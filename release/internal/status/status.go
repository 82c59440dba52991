// Package status compares the recipe, the tags, the site and the remote, and says what to do next.
package status

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// The size limits of common hosts, such as GitHub Pages.
const (
	HostFileLimit = site.FileLimit
	HostSiteLimit = 1_000_000_000
)

// longTesting is how long a version may be rated testing before status points at it.
const longTesting = 30 * 24 * time.Hour

// inspection is a project in its clone, as Read sees it.
type inspection struct {
	*siterepo.Repo
	project *project.Project
	rewind  siterepo.Rewind
}

// Read moves no ref and needs no key. With offline, it goes by what git last saw of the remote.
func Read(repo *gitops.Repo, flags siterepo.Flags, offline bool) (*State, error) {
	var s inspection
	var err error
	if s.project, err = project.Open(repo, "HEAD"); errors.Is(err, gitops.ErrUnborn) && repo.WorkTree == "" {
		return nil, hint.Errorf("this repository has no project, and status is about one").
			Hint("Check a library or a mirror with: git sweets verify")
	} else if err != nil {
		return nil, err
	}
	r := s.project.Recipe
	if s.Repo, err = siterepo.Open(repo, flags, r.Publish); err != nil {
		return nil, err
	}
	s.Offline = offline
	defer s.BorrowScratch()()
	state := &State{
		Context: r.Context, Name: s.project.Name(), Version: r.VersionText,
		Remote: message.Redact(s.Remote), Source: message.Redact(s.Source), SiteBranch: s.Branch,
		Versions: []VersionState{}, Unpushed: []string{}, Warnings: []string{},
	}
	v, err := s.FetchRefs()
	if err != nil && s.Pushing() {
		state.Warnings, s.Offline = append(state.Warnings, err.Error()), true
		v, err = s.FetchRefs()
	}
	if err != nil {
		return nil, err
	}
	if warning := s.ForkWarning(s.project.FeedPath()); warning != "" {
		state.Warnings = append(state.Warnings, warning)
	}
	if s.Offline && s.Remote != "" && v.SiteTip.IsZero() && v.Local[s.SiteRef()].ID.IsZero() && repo.Shallow() {
		state.Warnings = append(state.Warnings,
			"this shallow clone does not have the site, so what is published is unknown")
	}
	if s.rewind, err = s.FindRewind(v); err != nil {
		return nil, err
	}
	for _, loss := range s.rewind.Losses {
		state.Warnings = append(state.Warnings, loss.Feed+" was put back, with no signed record: "+loss.What)
	}
	if err := s.readSite(v, state); err != nil {
		return nil, err
	}
	last := s.project.PreviousTag(s.Tag, v.Local, version.Version{})
	// The recipe's version may have been released from a tag outside the pattern.
	if current := state.current(r); current.Tag != "" && current.Tag != last.Name {
		commit := v.Local[gitops.TagRef(current.Tag)].Commit
		if behind, err := repo.Contains(s.project.Commit.ID, commit); err == nil && behind && !commit.IsZero() {
			last = project.VersionTag{Name: current.Tag, Commit: commit}
		}
	}
	state.Since = last.Name
	if state.Commits, err = repo.Count(last.Commit, s.project.Commit.ID, s.project.Dir); err != nil {
		return nil, err
	}
	changed, err := repo.Uncommitted()
	state.Uncommitted = append([]string{}, changed...)
	s.findUnpushed(v, state)
	if state.Mirrors = []siterepo.MirrorState{}; !offline {
		state.Mirrors = append(state.Mirrors, s.VisitMirrors(cmp.Or(v.SiteTip, v.Local[s.SiteRef()].ID), false)...)
	}
	state.Next = s.nextStep(state)
	// If that cannot be told, release says why.
	if rebase, _ := s.RebaseCommand(v, s.project.Commit.ID); rebase != "" && s.Head != "" {
		state.Warnings = append(state.Warnings, "the branch has commits that have been taken off the remote")
		state.Next = rebase
	}
	return state, err
}

// readSite fills in the versions and sizes, from both the remote's site branch and this one.
func (s inspection) readSite(v siterepo.View, state *State) error {
	byNumber := map[string]VersionState{}
	for _, t := range s.Tag.Versions(s.project.Recipe, v.Local) {
		byNumber[t.Version.Feed().String()] = VersionState{
			Version: t.Version.String(), Tag: t.Name, Architectures: []string{}, number: t.Version.Feed(),
		}
	}
	tips := []gitops.ID{v.SiteTip}
	if s.hasUnpushedSite(v) {
		tips = append(tips, v.Local[s.SiteRef()].ID)
	}
	var tree *gitops.Tree
	var latest *feed.Feed
	for _, tip := range tips {
		var err error
		if tree, err = s.Git.TreeOf(tip); err != nil {
			return err
		}
		f, err := site.Claimed(tree, s.project.FeedPath())
		if err != nil {
			return err
		} else if f == nil {
			continue
		}
		state.Feed, latest = f.URI(), f
		for _, release := range f.Releases() {
			// The local branch may not know of a removal yet.
			if known := byNumber[release.Version.String()]; known.Removed == "" {
				byNumber[release.Version.String()] = publishedState(release, known.Tag)
			}
		}
		for _, r := range f.Removals() {
			if r.Arch == "" {
				byNumber[r.Version.String()] = VersionState{
					Version: r.Name, Tag: r.Tag, Architectures: []string{}, number: r.Version,
					Removed: map[bool]string{true: "pruned", false: "removed"}[r.Pruned], Reason: r.Reason,
				}
			}
		}
	}
	state.Versions = append(state.Versions, slices.SortedFunc(maps.Values(byNumber), func(a, b VersionState) int {
		return version.Compare(a.number, b.number)
	})...)
	for i, each := range slices.Backward(state.Versions) {
		if each.Stability == string(recipe.Stable) {
			break
		}
		released, err := time.Parse(time.DateOnly, each.Released)
		state.Versions[i].Overdue = err == nil && each.Stability == string(recipe.Testing) &&
			time.Since(released) > longTesting && !each.number.IsPreRelease()
	}
	s.readStore(latest, state)
	// Sizes cannot be had without the files.
	if s.IsSparing() {
		return nil
	}
	return measure(tree, state)
}

// hasUnpushedSite is false for a local site branch that is only behind, or that has only what the remote dropped.
func (s inspection) hasUnpushedSite(v siterepo.View) bool {
	local := v.Local[s.SiteRef()].ID
	behind, err := s.Git.Contains(v.SiteTip, local)
	return err == nil && !behind && s.rewind.Base != local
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
		state.Warnings = append(state.Warnings,
			fmt.Sprintf("the site is at %d%% of the 1 GB that common hosts allow", state.SiteSize*100/HostSiteLimit))
	}
	return err
}

func (s inspection) findUnpushed(v siterepo.View, state *State) {
	if s.Remote == "" {
		return
	}
	isBehind := func(theirs, ours gitops.ID) bool {
		has, err := s.Git.Contains(theirs, ours)
		return err == nil && !has
	}
	theirs := v.Local["refs/remotes/"+s.Source+"/"+s.PushedAs].ID
	if s.Pushing() {
		theirs = v.Source[gitops.BranchRef(s.PushedAs)].ID
		// If the fetch fails, status does not say whether the branch is behind.
		_ = s.Git.Fetch(s.Source, gitops.Refs{gitops.BranchRef(s.PushedAs): {ID: theirs}})
	}
	state.Behind = s.Head != "" && isBehind(s.project.Commit.ID, theirs)
	if s.Head != "" && isBehind(theirs, s.project.Commit.ID) {
		state.Unpushed = append(state.Unpushed, s.Head)
	}
	for _, t := range s.Tag.Versions(s.project.Recipe, v.Local) {
		removed := state.find(t.Version).Removed != ""
		if s.Pushing() && v.Source[gitops.TagRef(t.Name)].ID.IsZero() && !removed && !s.WasPushed(v, t.Name) {
			state.Unpushed = append(state.Unpushed, t.Name)
		}
	}
	if s.hasUnpushedSite(v) {
		state.Unpushed = append(state.Unpushed, s.Branch)
	}
}

func (s inspection) nextStep(state *State) string {
	current, overdue := state.current(s.project.Recipe), VersionState{}
	for _, each := range state.Versions {
		if each.Overdue {
			overdue = each
		}
	}
	_, noAddress := s.Address()
	isStale := func(m siterepo.MirrorState) bool { return m.State != siterepo.MirrorCurrent }
	switch {
	case s.project.Findings.Errors() > 0:
		return "git sweets lint"
	case len(state.Uncommitted) > 0:
		return "git commit -a"
	case state.Behind:
		return s.PullCommand()
	case current.Removed != "":
		return "git sweets release --bump"
	case !current.Published && noAddress != nil:
		return "git sweets init --url URL"
	case current.Published && state.Commits > 0 && slices.Contains(state.Unpushed, s.Branch):
		return "git sweets release --tag " + shell.Quote(current.Tag)
		// A tag outside the branch's history is one that a squashed pull request has left behind.
	case current.Tag != "" && state.Commits > 0 && (current.Published || current.Tag == state.Since):
		return "git sweets release --bump"
	case !current.Published, slices.Contains(state.Unpushed, s.Branch):
		return "git sweets release"
	case slices.ContainsFunc(state.Mirrors, isStale):
		return "git sweets mirror push"
	case state.toMove:
		return "git sweets store move"
	case overdue.Overdue:
		return "git sweets promote " + shell.Quote(overdue.Version) + " stable"
	}
	return ""
}
