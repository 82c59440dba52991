package siterepo

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site/merge"
)

// Rewind is history that the remote's site branch had and has no more, after a purge or a forced push.
// It is zero if there is none.
type Rewind struct {
	// Base is the last commit of the local branch that is in that history, or zero.
	// Only what the local branch did after it was never pushed.
	Base gitops.ID
	// Losses are what the site had at Tip and has since lost, with no signed record of it.
	// They are not looked for again once that has been settled.
	Losses []merge.Loss
	Tip    gitops.ID
	// Tips are the dropped commits that the branch is known to have been at, the newest first.
	Tips []gitops.ID
}

// FindRewind compares the remote's site branch with all that it is known to have had.
func (r *Repo) FindRewind(v View) (w Rewind, err error) {
	if r.Remote == "" || !r.Pushing() && v.SiteTip.IsZero() {
		return w, nil
	}
	known, err := r.knownTips(r.Remote, r.Branch, v, v.SiteTip)
	if err != nil {
		return w, err
	}
	dropped, err := r.Git.Beyond(known, []gitops.ID{v.SiteTip})
	if err != nil || len(dropped) == 0 {
		return w, err
	}
	if w.Base, err = r.newestAmong(dropped, v.Local[r.SiteRef()].ID, v.SiteTip); err != nil {
		return w, err
	}
	w.Tips = slices.DeleteFunc(dropped, func(id gitops.ID) bool { return !slices.Contains(known, id) })
	m, _ := r.memoryOf(r.Remote) // knownTips has read it.
	settled := m.tips(r.SiteRef(), true)
	if i := slices.IndexFunc(w.Tips, func(id gitops.ID) bool { return !slices.Contains(settled, id) }); i >= 0 {
		w.Tip = w.Tips[i]
		w.Losses, err = merge.Losses(r.Git, w.Tip, v.SiteTip)
	}
	return w, err
}

// newestAmong finds the newest of some commits in what ours has beyond theirs. It is zero if there is none.
func (r *Repo) newestAmong(commits []gitops.ID, ours, theirs gitops.ID) (gitops.ID, error) {
	among := map[gitops.ID]bool{}
	for _, id := range commits {
		among[id] = true
	}
	ahead, err := r.Git.Beyond([]gitops.ID{ours}, []gitops.ID{theirs})
	for _, id := range ahead {
		if among[id] {
			return id, nil
		}
	}
	return gitops.ID{}, err
}

// refuseRewind stops a run whose own feed has lost something, or whose
// local branch still has what another's has lost. It explains both ways forward.
func (t Transaction) refuseRewind(v View, w Rewind) error {
	i := slices.IndexFunc(w.Losses, func(l merge.Loss) bool { return l.Feed == t.Feed })
	if t.Keys.Adopt || len(w.Losses) == 0 || i < 0 && w.Base.IsZero() {
		return nil
	}
	r, loss := t.Repo, w.Losses[max(i, 0)]
	push := "git push "
	if forward, _ := r.Git.Contains(w.Tip, v.SiteTip); !forward {
		push += "--force-with-lease=" + shell.Quote(r.Branch+":"+v.SiteTip.Short()) + " "
	}
	push += shell.Quote(message.Redact(r.Remote)) + " " + shell.Quote(w.Tip.Short()+":"+r.SiteRef())
	accept := "If it was meant, accept the site as it is now: run this again with --adopt."
	if i >= 0 && len(loss.Releases) > 0 {
		accept = "If it was meant, sign that, so that mirrors follow and nothing is pushed again: git sweets remove " +
			shell.Quote(loss.Releases[0].Name()) + " --adopt --reason TEXT"
	}
	return hint.Errorf("%s on the site branch was removed or put back, with no signed record: %s",
		loss.Feed, loss.What).
		Hint("If that was a mistake, restore the branch, and push any tag that went: %s", push).
		Hint("%s", accept)
}

// noteLostTags remembers that the tags of what a rewind lost were pushed, though this clone may not have seen that.
func (r *Repo) noteLostTags(w Rewind) error {
	source, err := r.memoryOf(r.Source)
	if err != nil {
		return err
	}
	for _, loss := range w.Losses {
		for _, release := range loss.Releases {
			commit, _ := gitops.ParseID(release.Origin().Commit) // Another tool's release has none.
			source.note(gitops.TagRef(release.Origin().Tag), commit, false)
		}
	}
	return nil
}

// settle notes that a rewind needs no more looking into.
func (r *Repo) settle(v View, w Rewind) error {
	own, err := r.memoryOf(r.Remote)
	if err != nil {
		return err
	}
	for _, tip := range w.Tips {
		own.note(r.SiteRef(), tip, true)
	}
	// Left in the dropped history, git's copy of the remote's branch would pass for the site in a run that is offline.
	if tracked := v.Local[r.trackingRef()].ID; slices.Contains(w.Tips, tracked) && r.Pushing() {
		// The update fails if the push has moved it already.
		_ = r.Git.UpdateRefs("git sweets", []gitops.RefUpdate{{Name: r.trackingRef(), Old: tracked, New: v.SiteTip}})
	}
	return own.save()
}

// refuseDropped stops a push of the current branch that would bring back commits which were taken off it.
func (r *Repo) refuseDropped(v View, commit gitops.ID) error {
	theirs := v.Source[gitops.BranchRef(r.PushedAs)].ID
	known, err := r.knownTips(r.Source, r.PushedAs, v, theirs)
	if err != nil {
		return err
	}
	still := []gitops.ID{theirs}
	// A branch may have been deleted because it was merged into another.
	for name, ref := range v.Source {
		if theirs.IsZero() && strings.HasPrefix(name, gitops.BranchRef("")) {
			still = append(still, ref.ID)
		}
	}
	dropped, err := r.Git.Beyond(known, still)
	if err != nil || len(dropped) == 0 {
		return err
	}
	back, err := r.newestAmong(dropped, commit, theirs)
	if err != nil || back.IsZero() {
		return err
	}
	remote := shell.Quote(message.Redact(r.Source))
	leave := "release from another branch"
	if !theirs.IsZero() {
		leave = fmt.Sprintf("git rebase --onto %s %s", theirs.Short(), back.Short())
	}
	return hint.Errorf("the commit %s was pushed to the branch %s, and has since been taken off it on %s",
		back.Short(), r.PushedAs, message.Redact(r.Source)).
		Hint("If that was a mistake, put it back: git push %s %s", remote, shell.Quote(r.Head+":"+r.PushedAs)).
		Hint("If it was meant, leave it out here too: %s", leave)
}
