package siterepo

import (
	"slices"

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
	if err := r.recallCheckpoints(v); err != nil {
		return w, err
	}
	known, err := r.knownTips(r.Remote, r.Branch, v, v.SiteTip)
	if err != nil {
		return w, err
	}
	purged, err := r.findPurged(v.Local[r.SiteRef()].ID, v.SiteTip)
	if err != nil {
		return w, err
	}
	known = append(known, purged)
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

// findPurged finds the newest commit of ours that theirs has only as a purge rewrote it: with the same date
// and subject, and the same signatures, but fewer files. That needs no memory of the push. It is zero if there is none.
func (r *Repo) findPurged(ours, theirs gitops.ID) (gitops.ID, error) {
	ahead, err := r.Git.Beyond([]gitops.ID{ours}, []gitops.ID{theirs})
	if err != nil || len(ahead) == 0 {
		return gitops.ID{}, err
	}
	others, err := r.Git.Beyond([]gitops.ID{theirs}, []gitops.ID{ours})
	if err != nil {
		return gitops.ID{}, err
	}
	label := func(c gitops.Commit) string { return c.Time.String() + c.Subject }
	alike := map[string][]gitops.Commit{}
	for _, id := range others {
		c, err := r.Git.Commit(id)
		if err != nil {
			return gitops.ID{}, err
		}
		alike[label(c)] = append(alike[label(c)], c)
	}
	for _, id := range ahead {
		c, err := r.Git.Commit(id)
		if err != nil {
			return gitops.ID{}, err
		}
		for _, other := range alike[label(c)] {
			changes, err := r.Git.Tree(other.Tree).Changes(r.Git.Tree(c.Tree))
			if err != nil || !slices.ContainsFunc(changes, func(c gitops.Change) bool { return !c.New.IsZero() }) {
				return id, err
			}
		}
	}
	return gitops.ID{}, nil
}

// newestAmong finds the newest of some commits in what ours has beyond theirs. It is zero if there is none.
func (r *Repo) newestAmong(commits []gitops.ID, ours gitops.ID, theirs ...gitops.ID) (gitops.ID, error) {
	among := map[gitops.ID]bool{}
	for _, id := range commits {
		among[id] = true
	}
	ahead, err := r.Git.Beyond([]gitops.ID{ours}, theirs)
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
	i := slices.IndexFunc(w.Losses, func(l merge.Loss) bool { return l.Feed == t.Feed || t.Feed == "" })
	if t.Keys.Adopt || len(w.Losses) == 0 || i < 0 && w.Base.IsZero() {
		return nil
	}
	r, loss := t.Repo, w.Losses[max(i, 0)]
	push := "git push "
	if forward, _ := r.Git.Contains(w.Tip, v.SiteTip); !forward {
		push += "--force-with-lease=" + shell.Quote(r.Branch+":"+v.SiteTip.Short()) + " "
	}
	push += shell.Quote(message.Redact(r.Remote)) + " " + shell.Quote(w.Tip.Short()+":"+r.SiteRef())
	restore := "restore the branch, and push any tag that went"
	if r.Source == r.Remote {
		restore = "put it back"
		for _, name := range lostTags(v, w) {
			push += " " + shell.Quote(name)
		}
	}
	accept := "If it was meant, accept the site as it is now: run this again with --adopt."
	if i >= 0 && len(loss.Releases) > 0 {
		accept = "If it was meant, sign that, so that mirrors follow and nothing is pushed again: git sweets remove " +
			shell.Quote(loss.Releases[0].Name()) + " --adopt --reason TEXT"
	}
	return hint.Errorf("%s on the site branch was removed or put back, with no signed record: %s",
		loss.Feed, loss.What).
		Hint("If that was a mistake, %s: %s", restore, push).
		Hint("%s", accept)
}

// lostTags lists the tags of what a rewind lost that this clone has, and the source's remote lacks.
func lostTags(v View, w Rewind) []string {
	var names []string
	for _, loss := range w.Losses {
		for _, release := range loss.Releases {
			name := gitops.TagRef(release.Origin().Tag)
			if v.Source[name].ID.IsZero() && v.Local[name].Commit.String() == release.Origin().Commit {
				names = append(names, name)
			}
		}
	}
	return names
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
