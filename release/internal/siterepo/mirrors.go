package siterepo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/filled"
	"git-sweets/release/internal/site/merge"
)

// MirrorState is how one mirror stands. State is one of the constants below.
type MirrorState struct{ Mirror, State, Problem string }

// The states of a mirror. Only a push leaves one MirrorPushed, and only a comparison finds one MirrorBehind.
const (
	MirrorCurrent = "up to date"
	MirrorPushed  = "pushed"
	MirrorBehind  = "behind"
	MirrorFailed  = "failed"
)

// PushMirrors sends the published site and its tags to every mirror.
func (r *Repo) PushMirrors(log message.Log) ([]MirrorState, error) {
	if len(r.Mirrors.remotes) == 0 {
		return nil, hint.Errorf("no mirror is set").
			Hint("Add one with: git config --add sweets.mirrors REMOTE-OR-URL")
	}
	defer r.BorrowScratch()()
	v, err := r.FetchRefs()
	if err != nil {
		log.Warn(err.Error() + "; the mirrors get the site as it is here")
	}
	if err != nil || v.SiteTip.IsZero() {
		if v.SiteTip, err = r.ExistingTip(); err != nil {
			return nil, err
		}
	}
	return r.VisitMirrors(v.SiteTip, true), nil
}

// VisitMirrors compares all the mirrors with a commit of the site at once and, with push, brings them up to it.
func (r *Repo) VisitMirrors(tip gitops.ID, push bool) []MirrorState {
	return r.visitMirrors(tip, push, "")
}

// visit is what the mirrors are compared with.
type visit struct {
	tip  gitops.ID
	push bool
	// replaced names the ref that is forced, as for pushInOrder.
	replaced string
	tags     func() ([]gitops.RefUpdate, error)
	contents filled.Contents
}

func (r *Repo) visitMirrors(tip gitops.ID, push bool, replaced string) []MirrorState {
	states := make([]MirrorState, len(r.Mirrors.remotes))
	if len(states) == 0 {
		return states
	}
	v := visit{tip: tip, push: push, replaced: replaced}
	v.tags = sync.OnceValues(func() ([]gitops.RefUpdate, error) { return r.publishedTags(tip) })
	// An error is ignored here, because listing the tags reports it.
	if tree, err := r.Git.TreeOf(tip); err == nil {
		v.contents, _ = filled.ContentsOf(tree)
	}
	var group errgroup.Group
	step := r.visitPlain
	if len(v.contents.Files) > 0 || r.Store.IsSet() && !tip.IsZero() {
		step = r.visitFilled
		group.SetLimit(1)
	}
	for i, remote := range r.Mirrors.remotes {
		group.Go(func() error {
			state, err := step(remote, v)
			if states[i] = (MirrorState{Mirror: message.Redact(remote), State: state}); err != nil {
				states[i].State, states[i].Problem = MirrorFailed, err.Error()
			}
			return nil
		})
	}
	_ = group.Wait()
	return states
}

// visitPlain gives a mirror the site's own commits, and returns its state.
func (r *Repo) visitPlain(remote string, v visit) (string, error) {
	theirs, updates, err := r.missingTags(remote, v)
	if at := theirs[r.SiteRef()]; at.ID != v.tip && err == nil {
		// Another project's release may have got there first.
		_ = r.Git.Fetch(remote, gitops.Refs{r.SiteRef(): at})
		if ahead, _ := r.Git.Contains(at.ID, v.tip); !ahead {
			updates = append(updates, gitops.RefUpdate{Name: r.SiteRef(), Old: at.ID, New: v.tip})
			err = r.checkForward(at.ID, v)
		}
	}
	switch {
	case err != nil || len(updates) == 0:
		return MirrorCurrent, err
	case !v.push:
		return MirrorBehind, nil
	}
	return MirrorPushed, pushInOrder(r.Git, remote, updates, v.replaced)
}

// missingTags returns a remote's refs, and the updates that would give it the site's tags.
func (r *Repo) missingTags(remote string, v visit) (gitops.Refs, []gitops.RefUpdate, error) {
	theirs, err := r.Git.RemoteRefs(remote)
	if err != nil {
		return nil, nil, unreachable(remote, err)
	}
	tags, err := v.tags()
	isThere := func(u gitops.RefUpdate) bool { return !theirs[u.Name].ID.IsZero() }
	return theirs, slices.DeleteFunc(slices.Clone(tags), isThere), err
}

// checkForward is checkReplaceable for a commit that may well be in the site's history.
func (r *Repo) checkForward(theirs gitops.ID, v visit) error {
	if forward, err := r.Git.Contains(v.tip, theirs); err != nil || forward {
		return err
	}
	before, err := r.Git.TreeOf(theirs)
	after, other := r.Git.TreeOf(v.tip)
	if err := cmp.Or(err, other); err != nil {
		return err
	}
	return checkReplaceable(before, after, v.replaced != "")
}

// checkReplaceable explains why a mirror's site, which is not from our history, cannot be replaced by ours.
func checkReplaceable(theirs, ours *gitops.Tree, purging bool) error {
	losses, err := merge.LossesBetween(theirs, ours)
	switch {
	case err != nil:
		return err
	case len(losses) > 0:
		return fmt.Errorf("its site has what this one lacks, and is not replaced; in %s here, %s",
			losses[0].Feed, losses[0].What)
	case !purging:
		return errors.New("it has a history that the site has dropped; run that remove or prune again, with --purge")
	}
	return nil
}

// publishedTags lists those of this repository's tags that the site's feeds name.
func (r *Repo) publishedTags(tip gitops.ID) ([]gitops.RefUpdate, error) {
	refs, err := r.Git.Refs()
	if err != nil {
		return nil, err
	}
	tree, err := r.Git.TreeOf(tip)
	if err != nil {
		return nil, err
	}
	feeds, err := site.Feeds(tree)
	var tags []gitops.RefUpdate
	for _, name := range feeds {
		releases, _ := site.Releases(tree, name) // A feed that cannot be read names no tag.
		for _, release := range releases {
			origin := release.Origin()
			tag := gitops.RefUpdate{Name: gitops.TagRef(origin.Tag), New: refs[gitops.TagRef(origin.Tag)].ID}
			if refs[tag.Name].Commit.String() == origin.Commit && !slices.Contains(tags, tag) {
				tags = append(tags, tag)
			}
		}
	}
	return tags, err
}
