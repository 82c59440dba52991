package release

import (
	"errors"
	"math/rand/v2"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/site/signing"
)

// maxAttempts bounds the races for the site branch that one run may lose.
const maxAttempts = 30

// change is work on the site, and on the refs that go with it. It is asked
// again, with a fresh view, after each lost race.
type change func(v view) (edit, error)

// edit is what a change did to a draft, and what else it needs.
type edit struct {
	message string
	// local and push move refs other than the site's, here and on the source's remote.
	local, push []gitops.RefUpdate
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

// transaction is everything ready to become visible.
type transaction struct {
	draft *signing.Editor
	// local has the site branch last.
	local []gitops.RefUpdate
	// source goes to the source's remote, and site to the site's.
	source []gitops.RefUpdate
	site   gitops.RefUpdate
}

// publish signs and stores a change, moves all local refs in one transaction,
// then pushes. It never forces: after losing a race it fetches and starts again.
func (s *session) publish(v view, work change) (Outcome, error) {
	for attempt := 1; ; attempt++ {
		t, err := s.prepare(v, work)
		if err != nil {
			return Outcome{}, s.adviseUnmergeable(err)
		}
		if s.DryRun {
			return s.outcome(t), nil
		}
		if err := s.apply(t.draft.Draft.Batch(), t.local); err != nil {
			return Outcome{}, err
		}
		if s.pushing() {
			if err = s.push(t); err != nil {
				err = s.recover(v, t, err)
			}
		}
		if err == nil {
			return s.finish(t), nil
		}
		if !errors.Is(err, errRace) || attempt == maxAttempts {
			return Outcome{}, err
		}
		select {
		case <-time.After(rand.N(time.Duration(min(attempt, 10)) * 100 * time.Millisecond)):
		case <-s.ctx.Done():
		}
		if v, err = s.lookAndDraft(); err != nil {
			return Outcome{}, err
		}
	}
}

// finish does what is left once the site is published.
func (s *session) finish(t transaction) Outcome {
	o := s.outcome(t)
	if s.pushing() || s.remote == "" {
		t.draft.MarkPublished(t.site.New)
	}
	if !s.NoPush {
		o.Mirrors = s.visitMirrors(t.site.New, true)
	}
	return o
}

func (s *session) prepare(v view, work change) (transaction, error) {
	t := transaction{draft: v.draft}
	e, err := work(v)
	if err != nil {
		return t, err
	}
	if t.draft.Draft.NeedsCommit() {
		if err := pages.Update(t.draft, false); err != nil {
			return t, err
		}
	}
	commit, err := t.draft.Draft.Commit(s.identity(), e.message)
	if err != nil {
		return t, err
	}
	t.local = append(e.local, gitops.RefUpdate{Name: s.siteRef(), Old: v.local[s.siteRef()].ID, New: commit})
	t.site = gitops.RefUpdate{Name: s.siteRef(), Old: v.site, New: commit}
	if s.pushing() {
		t.source, err = s.withEarlierTags(v, e.push)
	}
	return t, err
}

// apply stores objects, and makes them visible in this repository.
func (s *session) apply(batch *gitops.Batch, updates []gitops.RefUpdate) error {
	if err := project.Store(batch); err != nil {
		return err
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	return s.moveRefs(updates)
}

func (s *session) outcome(t transaction) Outcome {
	o := Outcome{
		Feed: s.address.URL(s.feedPath()), Branch: s.branch, Key: s.keys.Signers[0].Key().Fingerprint(),
		Committed: len(t.draft.Draft.Changed()) > 0, Remote: message.Redact(s.remote),
	}
	for _, u := range t.source {
		o.Pushed = append(o.Pushed, Push{message.Redact(s.source), u.Name})
	}
	if s.pushing() && t.site.Old != t.site.New {
		o.Pushed = append(o.Pushed, Push{message.Redact(s.remote), t.site.Name})
	}
	return o
}
