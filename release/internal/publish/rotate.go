package publish

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/site/signing"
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
	w, err := openWorkspace(git, o.Options)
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
	to, attempt, err := openDestination(w, signers, o.Options)
	if err != nil {
		return result, err
	}
	to.mustSettle = true
	resign := func(l listing) error { return l.resign(ctx, w.head.Recipe, o.Finish) }
	if result.Outcome, err = to.amend(ctx, attempt, w.head, subject, resign); err == nil && o.Finish && !o.DryRun {
		err = keys.EndRotation(git)
	}
	return result, err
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
	to, attempt, err := openDestination(w, present, o.Options)
	if err != nil {
		return none, err
	}
	if f, err := to.readFeed(attempt, w.head); err != nil {
		return none, err
	} else if !f.EverReleased() {
		return none, hint.Errorf("nothing is released yet, so no client knows the key").
			Hint("Simply name another: git config sweets.key KEYID-OR-FILE")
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
