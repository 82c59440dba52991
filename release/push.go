package release

import (
	"errors"
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site/merge"
)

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

func (s *clone) pushInOrder(remote string, updates []gitops.RefUpdate) error {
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
		return fmt.Errorf("the push to %s failed: %w", message.Redact(remote), err)
	}
	return nil
}

var errRace = hint.Errorf("others keep changing the remote first").
	Hint("Run this again.")

const keptHint = "The release is kept here, and may have arrived. Run the same command again to finish it."

// recover asks the remote what a failed push did, since git's words cannot tell
// a refusal from a lost answer. It takes back the local refs of whatever did not
// arrive, and returns nil if all did.
func (s *session) recover(before view, t transaction, failure error) error {
	after, err := s.glance()
	if err != nil {
		return hint.Wrap(failure).Hint(keptHint)
	}
	arrived, raced := 0, after.site != before.site
	for _, u := range t.source {
		if now := after.source[u.Name].ID; now == u.New {
			arrived++
		} else if now != u.Old {
			raced = true
		}
	}
	// Only a remote's first address can be asked.
	several := len(s.repo.PushURLs(s.source)) > 1 || len(s.repo.PushURLs(s.remote)) > 1
	switch {
	case arrived == len(t.source) && after.site == t.site.New:
		if several {
			s.Log.internal().Warn(failure.Error() + "; the remote's first address has the release, and sweets.mirrors can keep the others up to date")
		}
		return nil
	case several && !raced:
		return hint.Wrap(failure).Hint(keptHint)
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
	return hint.Wrap(failure).Hint("%s", advice)
}

// branchPush returns what brings the remote's copy of the current branch up to
// a commit: nothing if it has that already.
func (s *clone) branchPush(v view, commit gitops.ID) ([]gitops.RefUpdate, error) {
	if s.head == "" || !s.pushing() {
		return nil, nil
	}
	name := gitops.BranchRef(s.pushedAs)
	theirs := v.source[name]
	if err := s.fetch(v, s.source, name, theirs.ID); err != nil {
		return nil, unreachable(s.source, err)
	}
	if there, err := s.repo.Contains(theirs.ID, commit); err != nil || there {
		return nil, err
	}
	forward, err := s.repo.Contains(commit, theirs.ID)
	if err == nil && !forward {
		err = hint.Errorf("the branch %s on %s has commits that yours lacks, so the push would be rejected", s.pushedAs, message.Redact(s.source)).
			Hint("Bring them in with %s, then run this again.", s.pullCommand())
	}
	return []gitops.RefUpdate{{Name: name, Old: theirs.ID, New: commit}}, err
}

// pullCommand names the branch, which has no upstream if only releases have pushed it.
func (s *clone) pullCommand() string {
	return "git pull " + shell.Quote(message.Redact(s.source)) + " " + shell.Quote(s.pushedAs)
}

// withEarlierTags adds to a push the tags of releases that were made here and
// not pushed, since the site commit about to go out names them.
func (s *clone) withEarlierTags(v view, push []gitops.RefUpdate) ([]gitops.RefUpdate, error) {
	unpushed, err := merge.Unpushed(s.repo, v.local[s.siteRef()].ID, v.site)
	if err != nil {
		return nil, err
	}
	for _, origin := range unpushed {
		name := gitops.TagRef(origin.Tag)
		switch ours, theirs := v.local[name], v.source[name]; {
		case theirs.Commit.String() == origin.Commit, slices.ContainsFunc(push, func(u gitops.RefUpdate) bool { return u.Name == name }):
		case !theirs.ID.IsZero():
			return nil, fmt.Errorf("%w: it names the tag %s, which is at another commit there", merge.ErrUnmergeable, origin.Tag)
		case ours.Commit.String() != origin.Commit:
			return nil, fmt.Errorf("%w: it names the tag %s, which has since been moved or deleted", merge.ErrUnmergeable, origin.Tag)
		default:
			push = append(push, gitops.RefUpdate{Name: name, New: ours.ID})
		}
	}
	return push, nil
}
