package release

import (
	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/project"
)

// clone is a repository with its settings: all that it takes to find the site,
// look at the remotes and move refs. It needs neither a project nor a key.
type clone struct {
	settings
	repo *gitops.Repo
	// offline keeps it from contacting any remote.
	offline bool
}

func openClone(repo *gitops.Repo, flags Settings, publish recipe.Publish) (*clone, error) {
	s, err := resolveSettings(repo, flags, publish)
	return &clone{settings: s, repo: repo}, err
}

// openSite resolves the settings of a repository that may hold no project,
// as a mirror or a bare remote does. The project is then nil.
func openSite(repo *gitops.Repo, flags Settings) (*clone, *project.Project, error) {
	var publish recipe.Publish
	p, err := project.Open(repo, "HEAD")
	if err == nil {
		publish = p.Recipe.Publish
	} else {
		p = nil
	}
	s, err := openClone(repo, flags, publish)
	return s, p, err
}

// siteTip is the newest state of the site that the repository has: its own
// branch, unless git has seen the remote's get ahead. It is zero if there is none.
func (s *clone) siteTip() (gitops.ID, error) {
	refs, err := s.repo.Refs()
	if err != nil {
		return gitops.ID{}, err
	}
	local, tracked := refs[s.siteRef()].ID, refs[s.trackingRef()].ID
	if behind, err := s.repo.Contains(tracked, local); err != nil || behind {
		return tracked, err
	}
	return local, nil
}

// existingTip is siteTip where there must be a site.
func (s *clone) existingTip() (gitops.ID, error) {
	tip, err := s.siteTip()
	if err == nil && tip.IsZero() {
		err = hint.Errorf("there is no site: the repository has no branch %s", s.branch).
			Hint("Make the first release with git sweets release, or name the branch with --branch.")
	}
	return tip, err
}

func (s *clone) siteTree() (*gitops.Tree, error) {
	tip, err := s.existingTip()
	if err != nil {
		return nil, err
	}
	return s.repo.TreeOf(tip)
}

// pushing reports whether work goes to a remote.
func (s *clone) pushing() bool { return s.remote != "" && !s.offline }
