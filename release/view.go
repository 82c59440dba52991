package release

import (
	"fmt"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// view is where the refs stand at one moment: here, on the remote that has the
// source, and on the one that has the site.
type view struct {
	local, source gitops.Refs
	// site is the remote's site branch; without a push, as git last saw it.
	site gitops.ID
}

// look asks the remotes, and fetches the site branch without moving any ref.
func (s *session) look() (view, error) {
	s.started = nil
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
func (s *session) fetch(v view, remote, name string, id gitops.ID) error {
	for _, ref := range v.local {
		if ref.ID == id {
			return nil
		}
	}
	return s.repo.Fetch(remote, gitops.Refs{name: {ID: id}})
}

// glance is look without the fetch.
func (s *session) glance() (view, error) {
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
	if strings.Contains(err.Error(), "\n") {
		return err
	}
	return fmt.Errorf("cannot reach the remote %s: %w\nCheck its address and your access, or work locally with --no-push and push later.", shown(remote), err)
}

// draft starts the next site commit from the view, or returns the one that is
// started: checking and publishing then read and verify the feed only once.
func (s *session) draft(v view) (*site.Draft, error) {
	var err error
	if s.started == nil {
		s.started, err = site.Open(s.repo, s.repo.NewBatch(), v.local[s.siteRef()].ID, v.site, s.keys)
	}
	return s.started, err
}

// branchPush returns what brings the remote's copy of the current branch up to
// a commit: nothing if it has that already.
func (s *session) branchPush(v view, commit gitops.ID) ([]gitops.RefUpdate, error) {
	if s.head == "" || !s.pushing() {
		return nil, nil
	}
	name := gitops.BranchRef(s.head)
	theirs := v.source[name]
	if err := s.fetch(v, s.source, name, theirs.ID); err != nil {
		return nil, unreachable(s.source, err)
	}
	if there, err := s.repo.Contains(theirs.ID, commit); err != nil || there {
		return nil, err
	}
	forward, err := s.repo.Contains(commit, theirs.ID)
	if err == nil && !forward {
		err = fmt.Errorf("the branch %s on %s has commits that yours lacks, so the push would be rejected\nBring them in with git pull, then run this again.", s.head, shown(s.source))
	}
	return []gitops.RefUpdate{{Name: name, Old: theirs.ID, New: commit}}, err
}
