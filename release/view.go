package release

import (
	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site/signing"
)

// view is where the refs stand at one moment: here, on the remote that has the
// source, and on the one that has the site.
type view struct {
	local, source gitops.Refs
	// site is the remote's site branch; without a push, as git last saw it.
	site gitops.ID
	// draft is the next site commit. Checking and publishing share it, and so
	// verify the feed only once. Only a session's view has one.
	draft *signing.Editor
}

// look asks the remotes, and fetches the site branch without moving any ref.
func (s *clone) look() (view, error) {
	v, err := s.glance()
	if err != nil || !s.pushing() {
		return v, err
	}
	if err := s.fetch(v, s.remote, s.siteRef(), v.site); err != nil {
		return v, unreachable(s.remote, err)
	}
	return v, nil
}

// fetch brings what a remote's ref is at, unless a ref here is at the same.
func (s *clone) fetch(v view, remote, name string, id gitops.ID) error {
	for _, ref := range v.local {
		if ref.ID == id {
			return nil
		}
	}
	return s.repo.Fetch(remote, gitops.Refs{name: {ID: id}})
}

// glance is look without the fetch.
func (s *clone) glance() (view, error) {
	theirs := func() (gitops.Refs, error) { return nil, nil }
	if s.pushing() {
		theirs = ahead(func() (gitops.Refs, error) { return s.repo.RemoteRefs(s.source) })
	}
	local, err := s.repo.Refs()
	if err != nil {
		return view{}, err
	}
	v := view{local: local, site: local[s.trackingRef()].ID}
	if !s.pushing() {
		return v, nil
	}
	if v.source, err = theirs(); err != nil {
		return v, unreachable(s.source, err)
	}
	siteRefs := v.source
	if s.remote != s.source {
		if siteRefs, err = s.repo.RemoteRefs(s.remote); err != nil {
			return v, unreachable(s.remote, err)
		}
	}
	v.site = siteRefs[s.siteRef()].ID
	return v, nil
}

func unreachable(remote string, err error) error {
	if len(hint.Of(err)) > 0 {
		return err
	}
	return hint.Errorf("cannot reach the remote %s: %w", message.Redact(remote), err).
		Hint("Check its address and your access, or work locally with --no-push and push later.")
}
