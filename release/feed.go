package release

import (
	"errors"
	"fmt"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/move"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// ownFeed returns the project's feed as the draft has it, or the one to adopt, or a new one.
func (s *session) ownFeed(draft *signing.Editor) (*feed.Feed, error) {
	f, err := draft.Feed(s.feedPath())
	if f != nil || err != nil {
		return f, err
	}
	if s.AdoptFrom == "" {
		return feed.New(s.address.URL(s.feedPath())), nil
	}
	xml, err := disk.ReadFile(s.AdoptFrom, feed.MaxSize)
	if err == nil {
		if xml, _, err = sign.SplitFeed(xml); err == nil || errors.Is(err, sign.ErrUnsigned) {
			f, err = feed.Parse(xml)
		}
	}
	if err != nil {
		return nil, hint.Errorf("cannot adopt %s: %w", s.AdoptFrom, err).
			Hint("Name the file of a Zero Install feed.")
	}
	return f, nil
}

// feed is ownFeed at the site's present address. If that has changed, the site is re-issued.
func (s *session) feed(draft *signing.Editor) (*feed.Feed, error) {
	f, err := s.ownFeed(draft)
	if err != nil {
		return nil, err
	}
	f.MarkFormat()
	s.warnOfKeys(draft.Succession(s.feedPath()), f)
	uri, was := s.address.URL(s.feedPath()), site.AddressOf(f.URI())
	if f.URI() == uri {
		return f, nil
	}
	// A clone whose settings are merely behind must not take the site with it.
	left, err := draft.Draft.Has(site.MovedPath(uri))
	if stale := left || s.URL == "" && was != siterepo.LocalAddress; err == nil && stale && s.Publishing.Settings.URL == "" && f.URI() != "" {
		err = hint.Errorf("the site's address is %s, but the settings here give %s", was, s.address).
			Hint("Follow it with: git config sweets.url %s", was).
			Hint("To move the site, run this once with --url %s", s.address)
	}
	if err != nil {
		return nil, err
	}
	moved, err := move.Site(draft, s.feedPath(), f, s.address)
	if err == nil && was != "" {
		s.Log.internal().Warn(fmt.Sprintf("the site moves from %s to %s; have the old address serve the files in %s/ on the branch %s, which send its users on", was, s.address, moved.Dir, s.Branch))
	}
	for kind, dirs := range moved.Attachments {
		format.Warn(s.Log.internal(), feed.Attachment{Kind: kind}, format.Change{MovedDirs: dirs})
	}
	if len(moved.Left) > 0 {
		s.Log.internal().Warn("other keys signed " + message.Some(moved.Left) + ", which keep their address until their owners release")
	}
	return f, err
}

// warnOfKeys says which users will not take a feed that these keys sign.
func (s *session) warnOfKeys(change signing.Succession, f *feed.Feed) {
	key := s.keys.Signers[0].Key().Fingerprint()
	if len(change.Dropped) > 0 {
		s.Log.internal().Warn(fmt.Sprintf("a key rotation is under way, and %s signs no more with this; to go on with both, set sweets.key to the new key and sweets.previousKey to the old", message.Some(change.Dropped)))
	}
	if change.Unannounced {
		s.Log.internal().Warn(fmt.Sprintf("the feed has not announced the key %s, so mirrors and installations refuse it until they are given it with --key", key))
	}
	if change.New {
		format.Warn(s.Log.internal(), f.Attachment(), format.Change{NewKey: key})
	}
}

// putFeed signs the project's feed onto the draft.
func (s *session) putFeed(draft *signing.Editor, f *feed.Feed) error {
	// A clone that has no such setting says nothing of the mirrors.
	if s.Mirrors.Given {
		f.SetMirrors(s.Mirrors.Listed)
	}
	if s.Adopt || s.AdoptFrom != "" {
		if faults := f.Faults(); len(faults) > 0 {
			return hint.Errorf("Zero Install would refuse the adopted feed: %s", message.Some(faults)).
				Hint("Correct that in it, and run this again.")
		}
	}
	// It takes --adopt to go on after a subkey was revoked.
	if s.Adopt {
		if err := draft.Resign(s.address, f); err != nil {
			return err
		}
	}
	return draft.PutFeed(s.feedPath(), f)
}
