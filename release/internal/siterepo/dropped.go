package siterepo

import (
	"fmt"
	"maps"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
)

// refuseDropped stops a push of the current branch that would bring back commits which were taken off the remote.
func (r *Repo) refuseDropped(v View, commit gitops.ID) error {
	remote := shell.Quote(message.Redact(r.Source))
	mistake := "To publish it all the same, push it yourself: git push " + remote + " " +
		shell.Quote(r.Head+":"+r.PushedAs)
	if rebase, err := r.RebaseCommand(v, commit); err != nil {
		return err
	} else if rebase != "" {
		return hint.Errorf("a commit here was pushed to the branch %s, and has since been taken off it on %s",
			r.PushedAs, message.Redact(r.Source)).
			Hint("%s", mistake).
			Hint("If it was meant, leave it out here too: %s", rebase)
	}
	back, err := r.dropped(v, commit)
	if err != nil || back.IsZero() {
		return err
	}
	return r.droppedError("the branch "+r.Head, back).
		Hint("%s", mistake).
		Hint("If it was meant, release from a branch that does not have it.")
}

// RebaseCommand takes out of a commit's history what was taken off the remote's copy of the
// current branch, even if a tag still has that. It is "" if there is no such thing.
func (r *Repo) RebaseCommand(v View, commit gitops.ID) (string, error) {
	theirs := v.Source[gitops.BranchRef(r.PushedAs)].ID
	known, err := r.knownTips(r.Source, r.PushedAs, v, theirs)
	if err != nil || theirs.IsZero() {
		return "", err
	}
	back, err := r.bringsBack(commit, known, []gitops.ID{theirs})
	if err != nil || back.IsZero() {
		return "", err
	}
	r.noteDropped(back)
	return fmt.Sprintf("git rebase --onto %s %s", theirs.Short(), back.Short()), nil
}

// RefuseDroppedTag stops a push of a tag that would bring back commits which were
// taken off the remote. leave is the command that gives up the tag's version.
func (r *Repo) RefuseDroppedTag(v View, tag string, commit gitops.ID, leave string) error {
	back, err := r.dropped(v, commit)
	if err != nil || back.IsZero() {
		return err
	}
	return r.droppedError("the tag "+tag, back).
		Hint("To publish it all the same, push the tag yourself: git push %s %s",
			shell.Quote(message.Redact(r.Source)), shell.Quote(gitops.TagRef(tag))).
		Hint("If it was meant, give that version up: %s", leave)
}

func (r *Repo) droppedError(what string, back gitops.ID) *hint.Error {
	return hint.Errorf("%s has the commit %s, which was pushed, and has since been taken off %s",
		what, back.Short(), message.Redact(r.Source))
}

// dropped finds, in a commit's history, one that the source's remote had and now has under no branch or tag.
// Another branch that was deleted whole does not count, since that is what becomes of a merged one.
func (r *Repo) dropped(v View, commit gitops.ID) (gitops.ID, error) {
	m, err := r.memoryOf(r.Source)
	if err != nil || !r.Pushing() {
		return gitops.ID{}, err
	}
	known := m.tips(gitops.BranchRef(r.PushedAs), false)
	for _, seen := range m.Refs {
		if id, _ := gitops.ParseID(seen.Commit); strings.HasPrefix(seen.Name, gitops.TagRef("")) {
			known = append(known, id)
		}
	}
	var still []gitops.ID
	refs := maps.Clone(v.Source)
	delete(refs, r.SiteRef())
	for name, ref := range refs {
		still = append(still, ref.Commit)
		if branch, is := strings.CutPrefix(name, gitops.BranchRef("")); is {
			tips, _ := r.knownTips(r.Source, branch, v, ref.ID) // The memory has been read.
			known = append(known, tips...)
		}
	}
	back, err := r.bringsBack(commit, known, still)
	if err != nil || back.IsZero() {
		return back, err
	}
	// A branch that has only moved on since it was fetched may still have it.
	if err := r.Git.Fetch(r.Source, refs); err != nil {
		return gitops.ID{}, unreachable(r.Source, err)
	}
	return r.bringsBack(commit, known, still)
}

// bringsBack finds the newest commit in one's history that is also in that of a known tip, but of none that is still.
func (r *Repo) bringsBack(commit gitops.ID, known, still []gitops.ID) (gitops.ID, error) {
	gone, err := r.Git.Beyond(known, still)
	if err != nil || len(gone) == 0 {
		return gitops.ID{}, err
	}
	return r.newestAmong(gone, commit, still...)
}
