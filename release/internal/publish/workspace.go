package publish

import (
	"errors"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/prefetch"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/siterepo"
)

// Options holds what every command that changes the site is told. release.Publishing describes the fields.
type Options struct {
	Flags                 siterepo.Flags
	Secrets               keys.Secrets
	DryRun, NoPush, Adopt bool
	AdoptFrom, Project    string
	Log                   message.Log

	// isCopy is set if the recipe may be someone else's, and so has no say in where and how the site is kept.
	isCopy bool
}

// workspace is a locked repository, with the project at its HEAD.
type workspace struct {
	repo *siterepo.Repo
	// head is nil if openSite has found none. noHead then says why.
	head   *project.Project
	noHead error
	// scratch is a directory that close removes.
	scratch string
	close   func()
	// uncommitted and siteCheckout wait for answers that git is working on.
	uncommitted  func() ([]string, error)
	siteCheckout func() (string, error)
}

// openWorkspace is openSite for a command that needs the project.
func openWorkspace(git *gitops.Repo, o Options) (workspace, error) {
	w, err := openSite(git, o)
	if err == nil && w.head == nil {
		w.close()
		return workspace{}, w.noHead
	}
	return w, err
}

// openSite locks a repository that may be bare, or have no commit or no recipe.
func openSite(git *gitops.Repo, o Options) (w workspace, err error) {
	scratch, unlock, err := siterepo.Lock(git)
	if err != nil {
		return workspace{}, err
	}
	w.scratch, w.close = scratch, func() {
		_ = git.SignCommits("", nil) // Stopping cannot fail.
		unlock()
	}
	if err = siterepo.FinishCheckout(git); err == nil {
		w.uncommitted = prefetch.Start(git.Uncommitted)
		w.head, err = project.Open(git, "HEAD")
	}
	switch {
	case errors.Is(err, recipe.ErrNotFound) || errors.Is(err, gitops.ErrUnborn):
		w.head, w.noHead = nil, err
		w.repo, err = siterepo.Open(git, o.Flags, recipe.Publish{})
	case err == nil && o.isCopy:
		w.repo, err = siterepo.Open(git, o.Flags, settingsOfCopy(w.head.Recipe.Publish, o.Log))
	case err == nil:
		w.repo, err = siterepo.Open(git, o.Flags, w.head.Recipe.Publish)
	}
	if err != nil {
		w.close()
		return workspace{}, err
	}
	w.repo.Offline = o.NoPush
	w.repo.FetchSparingly(w.scratch)
	go func() {
		git.Identity()
		pages.Prepare()
	}()
	branch := w.repo.Branch
	w.siteCheckout = prefetch.Start(func() (string, error) { return git.CheckedOut(branch) })
	return w, nil
}

// checkClean refuses changes that the user may believe to be part of the release.
func (w workspace) checkClean() error {
	changed, err := w.uncommitted()
	if err == nil && len(changed) > 0 {
		return hint.Errorf("there are uncommitted changes to %s", message.Some(changed)).
			Hint("A release is made from a commit: commit them, or put them aside with git stash.")
	}
	return err
}

// checkSiteWritable refuses to move a site branch that is checked out.
func (w workspace) checkSiteWritable() error {
	if w.repo.Branch == w.repo.Head && w.head == nil && w.repo.Git.WorkTree != "" {
		return hint.Errorf("the site branch %s is the branch you are on", w.repo.Branch).
			Hint("Leave it with git switch --orphan main, or work in a bare clone.")
	} else if w.repo.Branch == w.repo.Head && w.head != nil {
		return hint.Errorf("the site branch %s is the branch you are on", w.repo.Branch).
			Hint("Switch to the project's branch, or name another for the site: git config sweets.branch NAME")
	}
	dir, err := w.siteCheckout()
	if err == nil && dir != "" {
		return hint.Errorf("the site branch %s is checked out in %s, which would be left out of step",
			w.repo.Branch, dir).
			Hint("Run git switch --detach there, then run this again.")
	}
	return err
}
