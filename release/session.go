package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/lock"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/site"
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
	Log   Log
}

// session is a locked repository, with everything checked that can be checked
// before building. Its fields do not change once it is open.
type session struct {
	Publishing
	settings
	ctx     context.Context
	repo    *gitops.Repo
	project *project
	address site.Address
	keys    site.Keys
	// arch is the machine of a cross build, or "".
	arch string
	// scratch is emptied by close, or by the next session after a kill.
	scratch string
	close   func()
}

// expiryNotice is how long before a key expires the warnings start.
const expiryNotice = 90 * 24 * time.Hour

func openSession(ctx context.Context, repo *gitops.Repo, options Publishing) (*session, error) {
	s := &session{Publishing: options, ctx: ctx, repo: repo}
	var err error
	if s.project, err = openProject(repo, "HEAD"); err != nil {
		return nil, err
	}
	if s.settings, err = resolveSettings(repo, options.Settings, s.project.recipe.Publish); err != nil {
		return nil, err
	}
	if s.scratch, s.close, err = lockRepository(repo); err != nil {
		return nil, err
	}
	return s, nil
}

func lockRepository(repo *gitops.Repo) (scratch string, unlock func(), err error) {
	dir := filepath.Join(repo.CommonDir, "sweets")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", nil, err
	}
	release, err := lock.Acquire(filepath.Join(dir, "lock"))
	if errors.Is(err, lock.ErrHeld) {
		return "", nil, errors.New("another git sweets is at work in this repository\nWait for it to end, then run this again.")
	}
	if err != nil {
		return "", nil, err
	}
	scratch = filepath.Join(dir, "scratch")
	if err := errors.Join(os.RemoveAll(scratch), os.Mkdir(scratch, 0o777)); err != nil {
		release()
		return "", nil, err
	}
	return scratch, func() {
		_ = os.RemoveAll(scratch)
		release()
	}, nil
}

// prepareSite checks that the site can be written, and finds its address and keys.
func (s *session) prepareSite() error {
	if s.branch == s.head {
		return fmt.Errorf("the site branch %s is the branch you are on\nSwitch to the project's branch, or name another for the site: git config sweets.branch NAME", s.branch)
	}
	dir, err := s.repo.CheckedOut(s.branch)
	if err != nil {
		return err
	}
	if dir != "" {
		return fmt.Errorf("the site branch %s is checked out in %s, which would be left out of step\nRun git switch --detach there, then run this again.", s.branch, dir)
	}
	if err := s.prepareKeys(); err != nil {
		return err
	}
	s.address, err = s.findAddress(s.repo)
	return err
}

func (s *session) prepareKeys() error {
	source, err := s.Secrets.source(s.repo.Config())
	if err != nil {
		return err
	}
	signer, err := s.Secrets.signer(s.ctx, s.repo.Config(), source)
	if err != nil {
		return err
	}
	key := signer.Key()
	if len(s.allowed) > 0 && !slices.ContainsFunc(s.allowed, key.Holds) {
		return fmt.Errorf("the signing key %s is not among those that the keys setting allows\nSign with one of them, or add this fingerprint to keys.", key.Fingerprint())
	}
	if end := key.Expiry(); !end.IsZero() && time.Until(end) < expiryNotice {
		s.Log.warn(fmt.Sprintf("the key %s expires on %s, and clients never fetch an extended key; replace it before then", key.Fingerprint(), end.UTC().Format(time.DateOnly)))
	}
	s.keys = site.Keys{Signers: []sign.Signer{signer}, Allowed: s.allowed, Adopt: s.Adopt}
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
	changed, err := s.repo.Uncommitted()
	if err == nil && len(changed) > 0 {
		return fmt.Errorf("there are uncommitted changes to %s\nA release is made from a commit: commit them, or put them aside with git stash.", pack.Some(changed))
	}
	return err
}

// pushing reports whether the session's work goes to a remote.
func (s *session) pushing() bool { return s.remote != "" && !s.NoPush }

func (s *session) feedPath() string { return site.FeedPath(s.project.recipe.Context) }
