package release

import (
	"context"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/site/signing"
	"git-sweets/sign"
)

// RotateOptions says how a key is replaced.
type RotateOptions struct {
	Publishing
	// To is the new key: a file or a GnuPG key ID. Without it, one is made as New says.
	To  string
	New KeyOptions
	// Finish ends the transition: the new key alone signs.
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
func Rotate(ctx context.Context, repo *gitops.Repo, options RotateOptions) (*Rotation, error) {
	s, err := openSession(ctx, repo, options.Publishing)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := s.prepareKeys(); err != nil {
		return nil, err
	}
	result, message := &Rotation{}, "Sign with the new key alone"
	if !options.Finish {
		message = "Sign with the old key and a new one"
		if len(s.keys.Signers) == 1 {
			if result.Made, err = s.startRotation(options); err != nil {
				return nil, err
			}
		}
	}
	if len(s.keys.Signers) > 1 {
		result.Old = s.keys.Signers[1].Key().Fingerprint()
	}
	if options.Finish {
		if key := s.keys.Signers[0].Key(); len(s.Allowed) > 0 && !slices.ContainsFunc(s.Allowed, key.Holds) {
			return nil, hint.Errorf("the new key %s is not among those that the keys setting allows", key.Fingerprint()).
				Hint("Put it there in place of the old one, and run this again.")
		}
		s.keys.Signers, s.keys.Retiring = s.keys.Signers[:1], append(s.keys.Retiring, result.Old)
	}
	s.keys.Resign = true
	v, err := s.prepareSite()
	if err != nil {
		return result, err
	}
	result.Outcome, err = s.amend(v, message, func(draft *signing.Editor, f *feed.Feed) error {
		if err := draft.Resign(s.address, f); err != nil || len(draft.Draft.Changed()) == 0 {
			return err
		}
		if !f.Attachment().Exists() {
			return nil
		}
		format.Warn(s.Log.internal(), f.Attachment(), format.Change{KeyRetired: options.Finish})
		return s.putAttachment(draft, f, format.Of(f.Attachment()), s.project.Recipe, "")
	})
	if err == nil && options.Finish && !s.DryRun {
		err = keys.EndRotation(repo)
	}
	return result, err
}

// startRotation makes the new key the signing key and the present one the
// previous, and returns the file of a key that it made.
func (s *session) startRotation(options RotateOptions) (made string, err error) {
	config := s.Git.Config()
	old, err := keys.Secrets(s.Secrets).Current(config)
	switch {
	case err != nil:
		return "", err
	case s.DryRun && options.To == "":
		return "", hint.Errorf("a dry run makes no key").
			Hint("Make one with git sweets key generate --output FILE, and name it with --to FILE.")
	}
	// Make no key for a site that cannot be changed.
	v, err := s.prepareSite()
	if err != nil {
		return "", err
	}
	if f, err := s.ownFeed(v.Site); err != nil {
		return "", err
	} else if len(f.Releases()) == 0 {
		return "", hint.Errorf("nothing is released yet, so no client knows the key").
			Hint("Simply name another: git config sweets.key KEYID-OR-FILE")
	}
	next, err := keys.Secrets(s.Secrets).Successor(s.ctx, config, options.To, keys.Options(options.New))
	made, signer := next.Made, next.Signer
	if err != nil {
		return made, err
	}
	if signer.Key().Fingerprint() == s.keys.Signers[0].Key().Fingerprint() {
		return made, hint.Errorf("the new key is the one that signs already").
			Hint("Name another with --to, or leave that out to have one made.")
	}
	s.keys.Signers = []sign.Signer{signer, s.keys.Signers[0]}
	if s.DryRun {
		return made, nil
	}
	return made, keys.StartRotation(s.Git, old, next.Source)
}
