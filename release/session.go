package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/merge"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/site/signing"
	"git-sweets/sign"
)

// Publishing holds what every command that changes the site is told.
type Publishing struct {
	Settings Settings
	Secrets  Secrets
	// DryRun does everything but store objects, move refs and push.
	DryRun bool
	// NoPush keeps the work local, and contacts no remote.
	NoPush bool
	// Adopt accepts the feed on the site branch, whoever signed it.
	Adopt bool
	// AdoptFrom is the file of another tool's feed, which starts the site's if that has none.
	AdoptFrom string
	Log       Log
}

// session is a locked repository, with its project, settings and keys.
type session struct {
	Publishing
	*clone
	ctx     context.Context
	project *project.Project
	address site.Address
	keys    signing.Keys
	// uncommitted and checkedOut wait for answers that git is working on.
	uncommitted func() ([]string, error)
	checkedOut  func() (string, error)
	// arch is the machine of a cross build, or "".
	arch string
	// scratch is emptied by close, or by the next session after a kill.
	scratch string
	close   func()
}

// expiryNotice is how long before a key expires the warnings start.
const expiryNotice = 90 * 24 * time.Hour

func openSession(ctx context.Context, repo *gitops.Repo, options Publishing) (*session, error) {
	s := &session{Publishing: options, ctx: ctx}
	var err error
	if s.scratch, s.close, err = lockRepository(repo); err != nil {
		return nil, err
	}
	if err = finishCheckout(repo); err == nil {
		s.uncommitted = ahead(repo.Uncommitted)
		s.project, err = project.Open(repo, "HEAD")
	}
	if err == nil {
		s.clone, err = openClone(repo, options.Settings, s.project.Recipe.Publish)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	s.offline = options.NoPush
	go func() {
		repo.Identity()
		pages.Prepare()
	}()
	s.checkedOut = ahead(func() (string, error) { return repo.CheckedOut(s.branch) })
	return s, nil
}

// prepareSite checks that the site can be written, finds its address, and looks at the remote.
func (s *session) prepareSite() (view, error) {
	if s.branch == s.head {
		return view{}, hint.Errorf("the site branch %s is the branch you are on", s.branch).
			Hint("Switch to the project's branch, or name another for the site: git config sweets.branch NAME")
	}
	dir, err := s.checkedOut()
	if err != nil {
		return view{}, err
	}
	if dir != "" {
		return view{}, hint.Errorf("the site branch %s is checked out in %s, which would be left out of step", s.branch, dir).
			Hint("Run git switch --detach there, then run this again.")
	}
	if s.address, err = s.findAddress(); err != nil {
		return view{}, err
	}
	return s.lookAndDraft()
}

// lookAndDraft looks at the remotes, and starts the next site commit from what they have.
func (s *session) lookAndDraft() (view, error) {
	v, err := s.look()
	if err == nil {
		v.draft, err = merge.Open(s.repo, v.local[s.siteRef()].ID, v.site, s.keys)
	}
	return v, s.adviseUnmergeable(err)
}

func (s *session) adviseUnmergeable(err error) error {
	if errors.Is(err, merge.ErrUnmergeable) {
		return hint.Wrap(err).
			Hint("Drop the unpushed work with git branch -D %s, and its tags with git tag -d; then release again.", s.branch)
	}
	return err
}

func (s *session) prepareKeys() error {
	signers, err := keys.Secrets(s.Secrets).Signers(s.ctx, s.repo.Config())
	if err != nil {
		return err
	}
	key := signers[0].Key()
	if len(s.allowed) > 0 && !slices.ContainsFunc(signers, func(signer sign.Signer) bool { return slices.ContainsFunc(s.allowed, signer.Key().Holds) }) {
		return hint.Errorf("the signing key %s is not among those that the keys setting allows", key.Fingerprint()).
			Hint("Sign with one of them, or add this fingerprint to keys.")
	}
	if end := key.Expiry(); !end.IsZero() && time.Until(end) < expiryNotice {
		s.Log.internal().Warn(fmt.Sprintf("the key %s expires on %s, and clients never fetch an extended key; before then, run: git sweets key rotate", key.Fingerprint(), end.UTC().Format(time.DateOnly)))
	}
	s.keys = signing.Keys{Signers: signers, Allowed: s.allowed, Adopt: s.Adopt}
	return nil
}

// identity is git's or, on a machine where git has none, the key's owner.
func (s *session) identity() gitops.Identity {
	if who, ok := s.repo.Identity(); ok {
		return who
	}
	name, email := s.keys.Signers[0].Key().Owner()
	return gitops.Identity{Name: cmp.Or(name, "git-sweets"), Email: email, When: time.Now()}
}

// checkClean refuses changes that the user may believe to be part of the release.
func (s *session) checkClean() error {
	changed, err := s.uncommitted()
	if err == nil && len(changed) > 0 {
		return hint.Errorf("there are uncommitted changes to %s", message.Some(changed)).
			Hint("A release is made from a commit: commit them, or put them aside with git stash.")
	}
	return err
}

func (s *session) feedPath() string { return site.FeedPath(s.project.Recipe.Context) }
