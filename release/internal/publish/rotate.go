package publish

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// RotateOptions says how a key is replaced. release.RotateOptions describes the fields.
type RotateOptions struct {
	Options
	To     string
	New    keys.Options
	Finish bool
}

// Rotation is what Rotate did.
type Rotation struct {
	Outcome
	// Old is "" if there was no transition to finish. Made is the new key's file, if this run made it.
	Old, Made string
}

// Rotate starts or finishes the change to another key. In between, both sign.
// Run again, it carries on and makes no third key.
func Rotate(ctx context.Context, git *gitops.Repo, o RotateOptions) (*Rotation, error) {
	ctx = fetch.Begin(ctx, git.Config, o.Log)
	w, err := openSite(git, o.Options)
	if err != nil {
		return nil, err
	}
	defer w.close()
	signers, err := w.unlockKeys(ctx, o.Options)
	if err != nil {
		return nil, err
	}
	result, subject := &Rotation{}, "Sign with the old key and a new one"
	if !o.Finish && len(signers.Signers) == 1 {
		next, err := startRotation(ctx, w, signers, o)
		if err != nil {
			return nil, err
		}
		result.Made, signers.Signers = next.Made, []sign.Signer{next.Signer, signers.Signers[0]}
	}
	if len(signers.Signers) > 1 {
		result.Old = signers.Signers[1].Key().Fingerprint()
	}
	if o.Finish {
		if key := signers.Main(); !w.repo.Allows(key) {
			return nil, hint.Errorf("the new key %s is not among those that the keys setting allows",
				key.Fingerprint()).
				Hint("Put it there in place of the old one, and run this again.")
		}
		subject = "Sign with the new key alone"
		signers.Signers, signers.Retiring = signers.Signers[:1], []string{result.Old}
	}
	signers.Resign = true
	to, attempt, err := openDestination(w, w.feedPath(), signers, o.Options)
	if err != nil {
		return result, err
	}
	to.mustSettle = true
	result.Outcome, err = to.publish(ctx, attempt, func(a siterepo.Attempt) (siterepo.Edit, error) {
		released, err := releasedProjects(w, to, a)
		if err == nil && len(released) == 0 {
			err = errNothingReleased
		}
		for i := 0; err == nil && i < len(released); i++ {
			err = to.change(a, released[i], func(l listing) error {
				return l.resign(ctx, released[i].Recipe, o.Finish)
			})
		}
		return siterepo.Edit{Subject: subject}, err
	})
	if err == nil && o.Finish && !o.DryRun {
		err = keys.EndRotation(git)
	}
	return result, err
}

var errNothingReleased = hint.Errorf("nothing is released yet, so no client knows the key").
	Hint("Simply name another: git config sweets.key KEYID-OR-FILE")

// releasedProjects lists those whose feeds a rotation signs. An imported one has no clone of its own to rotate in.
func releasedProjects(w workspace, to destination, a siterepo.Attempt) ([]*project.Project, error) {
	all, err := ownProjects(w, a)
	if err != nil || w.head == nil {
		return all, err
	}
	f, err := to.readFeed(a, w.head)
	if err == nil && !f.EverReleased() {
		all = all[1:]
	}
	return all, err
}

// startRotation makes a new key the signing key, and the present one the previous.
func startRotation(ctx context.Context, w workspace, present signing.Keys, o RotateOptions) (keys.Successor, error) {
	var none keys.Successor
	config := w.repo.Git.Config()
	old, err := o.Secrets.Current(config)
	if err != nil {
		return none, err
	}
	if o.DryRun && o.To == "" {
		return none, hint.Errorf("a dry run makes no key").
			Hint("Make one with git sweets key generate --output FILE, and name it with --to FILE.")
	}
	// Make no key for a site that cannot be changed.
	to, attempt, err := openDestination(w, w.feedPath(), present, o.Options)
	if err != nil {
		return none, err
	}
	if released, err := releasedProjects(w, to, attempt); err != nil {
		return none, err
	} else if len(released) == 0 {
		return none, errNothingReleased
	}
	next, err := o.Secrets.Successor(ctx, config, o.To, o.New)
	switch {
	case err != nil:
		return none, err
	case next.Signer.Key().Fingerprint() == present.Main().Fingerprint():
		return none, hint.Errorf("the new key is the one that signs already").
			Hint("Name another with --to, or leave that out to have one made.")
	case o.DryRun:
		return next, nil
	}
	return next, keys.StartRotation(w.repo.Git, old, next.Source)
}

// resign has the present keys sign all that goes with the feed.
func (l listing) resign(ctx context.Context, r *recipe.Recipe, keyRetired bool) error {
	l.stored.resign = true
	if err := l.site.Resign(l.address, l.feed); err != nil {
		return err
	}
	if len(l.site.Draft.Changed()) == 0 || !l.feed.Attachment().Exists() {
		return nil
	}
	l.warn(format.Change{KeyRetired: keyRetired})
	return l.attach(ctx, format.Of(l.feed.Attachment()), format.Update{Recipe: r})
}
