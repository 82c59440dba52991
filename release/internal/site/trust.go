package site

import (
	"errors"
	"slices"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

const adoptHint = "Look at it with git log -p on the site branch. If you vouch for all that it holds, run this again with --adopt."

// Trust is the keys whose feeds may be built on.
func (k Keys) Trust() sign.Trust {
	trust := sign.Trust{Fingerprints: slices.Concat(k.Allowed, k.Retiring)}
	for _, signer := range k.Signers {
		trust.Keys = append(trust.Keys, signer.Key())
	}
	return trust
}

// Feed returns a project's feed, or nil if it has none yet. Whoever can push to
// the branch could have written it, and the caller is about to sign it, so it
// must be the latest that an allowed key signed for this path.
func (d *Draft) Feed(name string) (*feed.Feed, error) {
	if f, ok := d.feeds[name]; ok {
		return f, nil
	}
	current, err := d.signed(name)
	if err != nil {
		return nil, err
	}
	var f *feed.Feed
	if current != nil {
		if f, err = d.believe(current); err != nil {
			return nil, err
		}
	}
	if !d.keys.Adopt {
		if err := d.checkLatest(name, current); err != nil {
			return nil, err
		}
	}
	d.feeds[name] = f
	return f, nil
}

func (d *Draft) believe(s *Signed) (*feed.Feed, error) {
	if d.keys.Adopt {
		return s.Parse()
	}
	if _, err := s.Verify(d.keys.Trust()); errors.Is(err, sign.ErrUnknownKey) {
		return nil, hint.Errorf("%s on the site branch has an %w", s.Path, err).
			Hint("If that key is yours, sign with it: git config sweets.key KEYID-OR-FILE").
			Hint("If it is a fellow maintainer's, have them list both fingerprints in keys in the recipe's [Publish], and release.").
			Hint(adoptHint)
	} else if err != nil {
		return nil, hint.Errorf("%s on the site branch cannot be trusted: %w", s.Path, err).
			Hint(adoptHint)
	}
	f, err := s.Parse()
	if err != nil {
		return nil, err
	}
	if NameOf(f.URI()) != s.Path {
		return nil, hint.Errorf("%s on the site branch is the feed of something else: %s", s.Path, f.URI()).
			Hint(adoptHint)
	}
	return f, nil
}

func latestTrusted(good []sign.Verified) time.Time {
	var trusted sign.Signatures
	for _, v := range good {
		if v.Trusted {
			trusted = append(trusted, v.Signature)
		}
	}
	return trusted.Latest()
}

// Keys says who signs a draft, and whose feeds it may build on.
type Keys struct {
	Signers []sign.Signer
	// Allowed has the fingerprints of further keys.
	Allowed []string
	// Retiring has those of keys that have signed, and are to sign no more.
	Retiring []string
	// Resign replaces signatures that are not by exactly the Signers.
	Resign bool
	// Adopt accepts the feed that is there, whoever wrote it.
	Adopt bool
}
