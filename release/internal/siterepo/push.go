package siterepo

import (
	"errors"
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site/merge"
	"git-sweets/release/internal/site/signing"
)

// push sends everything in one atomic push. Where that cannot be, the site goes
// last, so that no feed names a commit or a tag that is not there.
func (r *Repo) push(u refUpdates) error {
	var siteUpdate []gitops.RefUpdate
	if u.site.Old != u.site.New {
		siteUpdate = append(siteUpdate, u.site)
	}
	if r.Source == r.Remote {
		return pushInOrder(r.Git, r.Remote, slices.Concat(u.source, siteUpdate), u.replaced)
	}
	if err := pushInOrder(r.Git, r.Source, u.source, ""); err != nil {
		return err
	}
	return pushInOrder(r.Git, r.Remote, siteUpdate, u.replaced)
}

// pushInOrder forces only the ref that is named as replaced, and that with a lease.
func pushInOrder(git *gitops.Repo, remote string, updates []gitops.RefUpdate, replaced string) error {
	if len(updates) == 0 {
		return nil
	}
	err := git.PushOver(remote, updates, replaced)
	if errors.Is(err, gitops.ErrNotAtomic) {
		for _, u := range updates {
			if err = git.PushOver(remote, []gitops.RefUpdate{u}, replaced); err != nil {
				break
			}
		}
	}
	if err != nil {
		return fmt.Errorf("the push to %s failed: %w", message.Redact(remote), err)
	}
	return nil
}

// BranchPush returns what brings the remote's copy of the current branch up to
// a commit: nothing if it has that already.
func (r *Repo) BranchPush(v View, commit gitops.ID) ([]gitops.RefUpdate, error) {
	if r.Head == "" || !r.Pushing() {
		return nil, nil
	}
	name := gitops.BranchRef(r.PushedAs)
	theirs := v.Source[name]
	if err := r.fetch(v, r.Source, name, theirs.ID); err != nil {
		return nil, unreachable(r.Source, err)
	}
	if there, err := r.Git.Contains(theirs.ID, commit); err != nil || there {
		return nil, err
	}
	if err := r.refuseDropped(v, commit); err != nil {
		return nil, err
	}
	forward, err := r.Git.Contains(commit, theirs.ID)
	if err == nil && !forward {
		err = hint.Errorf("the branch %s on %s has commits that yours lacks, so the push would be rejected",
			r.PushedAs, message.Redact(r.Source)).
			Hint("Bring them in with %s, then run this again.", r.PullCommand())
	}
	return []gitops.RefUpdate{{Name: name, Old: theirs.ID, New: commit}}, err
}

// PullCommand names the branch, which has no upstream if only releases have pushed it.
func (r *Repo) PullCommand() string {
	return "git pull " + shell.Quote(message.Redact(r.Source)) + " " + shell.Quote(r.PushedAs)
}

// leaveOutUnpublished keeps a version that was removed before it was ever pushed from going out in the history.
func (r *Repo) leaveOutUnpublished(a Attempt) error {
	local := a.Local[r.SiteRef()].ID
	if !r.Pushing() || local == a.SiteTip {
		return nil
	}
	published := append([]gitops.ID{a.SiteTip, a.Local[r.trackingRef()].ID}, signing.Checkpoints(r.Git)...)
	removes, err := merge.RemovesUnpublished(r.Git, a.Site, local, published)
	if removes {
		a.Site.Draft.Squash(a.SiteTip)
	}
	return err
}

// withEarlierTags adds to a push the tags of releases that were made here and
// not pushed, since the site commit about to go out names them.
func (r *Repo) withEarlierTags(a Attempt, push []gitops.RefUpdate) ([]gitops.RefUpdate, error) {
	v := a.View
	unpushed, err := merge.Unpushed(r.Git, a.Site, v.Local[r.SiteRef()].ID, v.SiteTip)
	if err != nil {
		return nil, err
	}
	for _, origin := range unpushed {
		name := gitops.TagRef(origin.Tag)
		switch ours, theirs := v.Local[name], v.Source[name]; {
		case theirs.Commit.String() == origin.Commit, r.WasPushed(v, origin.Tag),
			slices.ContainsFunc(push, func(u gitops.RefUpdate) bool { return u.Name == name }):
		case r.siteOnly:
			return nil, hint.Errorf("the site here has version %s, whose tag %s must be pushed with it", origin.Version,
				origin.Tag).
				Hint("Send that first: git sweets release --tag %s", shell.Quote(origin.Tag))
		case !theirs.ID.IsZero():
			return nil, fmt.Errorf("%w: it names the tag %s, which is at another commit there",
				merge.ErrUnmergeable, origin.Tag)
		case ours.Commit.String() != origin.Commit:
			return nil, fmt.Errorf("%w: it names the tag %s, which has since been moved or deleted",
				merge.ErrUnmergeable, origin.Tag)
		default:
			leave := "git sweets remove " + shell.Quote(origin.Tag)
			if err := r.RefuseDroppedTag(v, origin.Tag, ours.Commit, leave); err != nil {
				return nil, err
			}
			push = append(push, gitops.RefUpdate{Name: name, New: ours.ID})
		}
	}
	return push, nil
}
