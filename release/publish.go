package release

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// maxAttempts bounds the races for the site branch that one run may lose.
const maxAttempts = 30

// change is work on the site, and on the refs that go with it. It is asked
// again, with a fresh view, after each lost race.
type change func(v view, draft *site.Draft, batch *gitops.Batch) (edit, error)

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
	draft *site.Draft
	batch *gitops.Batch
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
		if errors.Is(err, site.ErrUnmergeable) {
			err = fmt.Errorf("%w\nDrop the unpushed work with git branch -D %s, and its tags with git tag -d; then release again.", err, s.branch)
		}
		if err != nil {
			return Outcome{}, err
		}
		if s.DryRun {
			return s.outcome(t), nil
		}
		if err := s.apply(t); err != nil {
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
		if v, err = s.look(); err != nil {
			return Outcome{}, err
		}
	}
}

// finish does what is left once the site is published.
func (s *session) finish(t transaction) Outcome {
	o := s.outcome(t)
	if s.pushing() || s.remote == "" {
		t.draft.Published(t.site.New)
	}
	if !s.NoPush {
		o.Mirrors = s.visitMirrors(t.site.New, true)
	}
	return o
}

func (s *session) prepare(v view, work change) (transaction, error) {
	draft, err := s.draft(v)
	if err != nil {
		return transaction{}, err
	}
	t := transaction{draft: draft, batch: draft.Batch()}
	e, err := work(v, t.draft, t.batch)
	if err != nil {
		return t, err
	}
	commit, err := t.draft.Commit(s.identity(), e.message)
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

// apply makes the transaction visible in this repository.
func (s *session) apply(t transaction) error {
	if err := store(t.batch); err != nil {
		return err
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	return s.moveRefs(t.local)
}

// push sends everything in one atomic push. Where that cannot be, the site goes
// last, so that no feed names a commit or a tag that is not there.
func (s *session) push(t transaction) error {
	var siteUpdate []gitops.RefUpdate
	if t.site.Old != t.site.New {
		siteUpdate = append(siteUpdate, t.site)
	}
	if s.source == s.remote {
		return s.pushInOrder(s.remote, slices.Concat(t.source, siteUpdate))
	}
	if err := s.pushInOrder(s.source, t.source); err != nil {
		return err
	}
	return s.pushInOrder(s.remote, siteUpdate)
}

func (s *session) pushInOrder(remote string, updates []gitops.RefUpdate) error {
	if len(updates) == 0 {
		return nil
	}
	err := s.repo.Push(remote, updates)
	if errors.Is(err, gitops.ErrNotAtomic) {
		for _, u := range updates {
			if err = s.repo.Push(remote, []gitops.RefUpdate{u}); err != nil {
				break
			}
		}
	}
	if err != nil {
		return fmt.Errorf("the push to %s failed: %w", shown(remote), err)
	}
	return nil
}

var errRace = errors.New("others keep changing the remote first\nRun this again.")

// recover asks the remote what a failed push did, since git's words cannot tell
// a refusal from a lost answer. It takes back the local refs of whatever did not
// arrive, and returns nil if all did.
func (s *session) recover(before view, t transaction, failure error) error {
	after, err := s.glance()
	if err != nil {
		return fmt.Errorf("%w\nThe release is kept here, and may have arrived. Run the same command again to finish it.", failure)
	}
	arrived, raced := 0, after.site != before.site
	for _, u := range t.source {
		if now := after.source[u.Name].ID; now == u.New {
			arrived++
		} else if now != u.Old {
			raced = true
		}
	}
	if arrived == len(t.source) && after.site == t.site.New {
		return nil
	}
	// What the remote has taken is published, and the rest of the source's refs belong with it.
	undo, advice := t.local, "The push was rejected and nothing has changed, here or there. Mend the cause, then run the same command again."
	if arrived > 0 {
		undo, advice = t.local[len(t.local)-1:], "Part of the source arrived, but the site is as it was. Mend the cause, then run the same command again to finish."
	}
	if err := s.moveRefs(reversed(undo)); err != nil {
		return fmt.Errorf("%w; then %w", failure, err)
	}
	if raced {
		return errRace
	}
	return fmt.Errorf("%w\n%s", failure, advice)
}

func (s *session) outcome(t transaction) Outcome {
	o := Outcome{
		Feed: s.address.URL(s.feedPath()), Branch: s.branch, Key: s.keys.Signers[0].Key().Fingerprint(),
		Committed: len(t.draft.Changed()) > 0, Remote: shown(s.remote),
	}
	for _, u := range t.source {
		o.Pushed = append(o.Pushed, Push{shown(s.source), u.Name})
	}
	if s.pushing() && t.site.Old != t.site.New {
		o.Pushed = append(o.Pushed, Push{shown(s.remote), t.site.Name})
	}
	return o
}
