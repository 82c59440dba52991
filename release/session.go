package release

import (
	"context"
	"fmt"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/prefetch"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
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
	*siterepo.Repo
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
	if s.scratch, s.close, err = siterepo.Lock(repo); err != nil {
		return nil, err
	}
	if err = siterepo.FinishCheckout(repo); err == nil {
		s.uncommitted = prefetch.Start(repo.Uncommitted)
		s.project, err = project.Open(repo, "HEAD")
	}
	if err == nil {
		s.Repo, err = siterepo.Open(repo, siterepo.Flags(options.Settings), s.project.Recipe.Publish)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	s.Offline = options.NoPush
	go func() {
		repo.Identity()
		pages.Prepare()
	}()
	s.checkedOut = prefetch.Start(func() (string, error) { return repo.CheckedOut(s.Branch) })
	return s, nil
}

// prepareSite checks that the site can be written, finds its address, and looks at the remote.
func (s *session) prepareSite() (siterepo.Attempt, error) {
	if s.Branch == s.Head {
		return siterepo.Attempt{}, hint.Errorf("the site branch %s is the branch you are on", s.Branch).
			Hint("Switch to the project's branch, or name another for the site: git config sweets.branch NAME")
	}
	dir, err := s.checkedOut()
	if err != nil {
		return siterepo.Attempt{}, err
	}
	if dir != "" {
		return siterepo.Attempt{}, hint.Errorf("the site branch %s is checked out in %s, which would be left out of step", s.Branch, dir).
			Hint("Run git switch --detach there, then run this again.")
	}
	if s.address, err = s.Address(); err != nil {
		return siterepo.Attempt{}, err
	}
	return s.transaction().Begin()
}

func (s *session) prepareKeys() error {
	signers, err := keys.Secrets(s.Secrets).Signers(s.ctx, s.Git.Config())
	if err != nil {
		return err
	}
	key := signers[0].Key()
	if len(s.Allowed) > 0 && !slices.ContainsFunc(signers, func(signer sign.Signer) bool { return slices.ContainsFunc(s.Allowed, signer.Key().Holds) }) {
		return hint.Errorf("the signing key %s is not among those that the keys setting allows", key.Fingerprint()).
			Hint("Sign with one of them, or add this fingerprint to keys.")
	}
	if end := key.Expiry(); !end.IsZero() && time.Until(end) < expiryNotice {
		s.Log.internal().Warn(fmt.Sprintf("the key %s expires on %s, and clients never fetch an extended key; before then, run: git sweets key rotate", key.Fingerprint(), end.UTC().Format(time.DateOnly)))
	}
	s.keys = signing.Keys{Signers: signers, Allowed: s.Allowed, Adopt: s.Adopt}
	return nil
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

func (s *session) transaction() siterepo.Transaction {
	return siterepo.Transaction{Repo: s.Repo, Keys: s.keys, DryRun: s.DryRun, Log: s.Log.internal()}
}

func (s *session) publish(v siterepo.Attempt, change func(siterepo.Attempt) (siterepo.Edit, error)) (Outcome, error) {
	done, err := s.transaction().Run(s.ctx, v, change)
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{
		Feed: s.address.URL(s.feedPath()), Branch: s.Branch, Key: s.keys.Signers[0].Key().Fingerprint(),
		Committed: done.Committed, Remote: message.Redact(s.Remote), Mirrors: mirrorStates(done.Mirrors),
	}
	for _, push := range done.Pushed {
		o.Pushed = append(o.Pushed, Push(push))
	}
	return o, nil
}

// Outcome says what was done or, in a dry run, what would be.
type Outcome struct {
	// Feed is the feed's URL, and Branch the site branch.
	Feed, Branch string
	// Key is the fingerprint of the signing key.
	Key string
	// Committed is false if the site branch needed no new commit.
	Committed bool
	Pushed    []Push
	// Remote is where the site belongs, or "" if there is no remote.
	Remote string
	// Mirrors says how each took the push. One that failed does not fail the rest.
	Mirrors []MirrorState
}

// Push is a ref that was sent to a remote.
type Push struct{ Remote, Ref string }
