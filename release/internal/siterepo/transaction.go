package siterepo

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/merge"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/site/signing"
)

// maxAttempts bounds the races for the site branch that one run may lose.
const maxAttempts = 30

// Transaction changes the site and the refs that go with it: all of them, or none.
type Transaction struct {
	Repo *Repo
	Keys signing.Keys
	// Feed is the path of the feed that is to be changed, or "" if any may be.
	Feed string
	// DryRun does everything but store objects, move refs and push.
	DryRun bool
	Log    message.Log
}

// Attempt is one view of the refs, with the next site commit drafted from it.
// Checking and publishing share the first, and so verify the feed only once.
type Attempt struct {
	View
	Rewind Rewind
	Site   *signing.Editor
}

// Edit is what a change to an attempt's site needs besides.
type Edit struct {
	// Subject is that of the site's commit.
	Subject string
	// Local and Push move refs other than the site's, here and on the source's remote.
	Local, Push []gitops.RefUpdate
	// Purge, unless it is nil, names deleted files that are to leave the history too. The push is then forced.
	Purge *site.Purge
	// IfProtected are the hints for a remote that refuses the current branch.
	IfProtected []string
	// Upload, unless it is nil, writes to a store what must be there before the site's commit is visible.
	// Since prune may delete that again, the commit gets no ref here until the remote has it.
	Upload func() error
}

// Outcome says what was done or, in a dry run, what would be.
type Outcome struct {
	// Committed is false if the site branch needed no new commit.
	Committed bool
	// Postponed is set if the site's commit was not kept, since it names uploads that wait for a push.
	Postponed bool
	Pushed    []Push
	Mirrors   []MirrorState
	// Deleted are the paths that leave the site, and Purged those that leave its history.
	Deleted, Purged []string
	// MayArrive goes with an error. It is set unless the site's commit is sure not to be published.
	MayArrive bool
}

// Push is a ref that was sent to a remote.
type Push struct{ Remote, Ref string }

// refUpdates is all that an attempt makes visible.
type refUpdates struct {
	local []gitops.RefUpdate
	// source goes to the source's remote, and site to the site's.
	source []gitops.RefUpdate
	site   gitops.RefUpdate
	// replaced is the site's ref in a purge, and else "". purged lists the files that this drops.
	replaced    string
	purged      []string
	ifProtected []string
	// afterPush are the local updates that wait until the remote has taken the site.
	afterPush []gitops.RefUpdate
	upload    func() error
	postponed bool
}

// Begin asks the remotes, and drafts the next site commit from what they have.
func (t Transaction) Begin() (Attempt, error) {
	v, err := t.Repo.FetchRefs()
	if err != nil {
		return Attempt{}, err
	}
	rewind, err := t.Repo.FindRewind(v)
	if err == nil {
		err = t.Repo.noteLostTags(rewind)
	}
	if err == nil && t.Repo.Pushing() && !t.DryRun {
		err = t.Repo.remember(v)
	}
	if err := cmp.Or(err, t.refuseRewind(v, rewind)); err != nil {
		return Attempt{}, err
	}
	local := v.Local[t.Repo.SiteRef()].ID
	published, err := t.Repo.Git.TreeOf(cmp.Or(v.SiteTip, local))
	if err == nil {
		err = t.Repo.prefetchSite(published, t.Feed)
	}
	if err != nil {
		return Attempt{}, err
	}
	keys := t.Keys.Continuing(published, t.Feed, site.CatalogFile)
	editor, err := merge.Open(t.Repo.Git, local, v.SiteTip, rewind.Base, keys)
	return Attempt{v, rewind, editor}, t.adviseUnmergeable(err)
}

// ErrRedraft is returned by a change that has given up a part of its work, and is to be called on a fresh attempt.
var ErrRedraft = errors.New("the draft is to be begun again")

// Run has change edit an attempt, stores the result, moves all local refs at once, and pushes.
// After losing a race it begins afresh, and calls change again.
func (t Transaction) Run(ctx context.Context, a Attempt, change func(Attempt) (Edit, error)) (Outcome, error) {
	var past progress
	for count := 1; ; count++ {
		updates, err := t.prepare(a, change)
		for errors.Is(err, ErrRedraft) {
			if a, err = t.Begin(); err == nil {
				updates, err = t.prepare(a, change)
			}
		}
		if err != nil {
			return Outcome{MayArrive: past.mayArrive}, t.adviseUnmergeable(err)
		}
		t.warnOfSize(a)
		if t.DryRun {
			return t.outcome(a, updates), nil
		}
		if err = t.commit(ctx, a, updates, &past); err == nil {
			return t.finish(a, updates), nil
		}
		if !errors.Is(err, ErrRace) || count == maxAttempts {
			return Outcome{MayArrive: past.mayArrive}, err
		}
		select {
		case <-time.After(rand.N(time.Duration(min(count, 10)) * 100 * time.Millisecond)):
		case <-ctx.Done():
		}
		if a, err = t.Begin(); err != nil {
			return Outcome{MayArrive: past.mayArrive}, err
		}
	}
}

// prepare makes the site's commit in memory, and lists the refs to move.
func (t Transaction) prepare(a Attempt, change func(Attempt) (Edit, error)) (refUpdates, error) {
	edit, err := change(a)
	if err == nil {
		err = t.Repo.leaveOutUnpublished(a)
	}
	if options := (pages.Options{Title: t.Repo.Title}); err == nil &&
		(a.Site.Draft.NeedsCommit() || pages.NeedsTitle(a.Site, options)) {
		err = pages.Update(a.Site, options)
	}
	if err != nil {
		return refUpdates{}, err
	}
	var purged []string
	if edit.Purge != nil {
		if purged, err = a.Site.Draft.Purge(*edit.Purge); err != nil {
			return refUpdates{}, err
		}
	}
	who := t.Repo.Author(t.Keys.Main())
	commit, err := a.Site.Draft.Commit(who, t.Repo.Message.ForSite(edit.Subject, who))
	if err != nil {
		return refUpdates{}, err
	}
	name := t.Repo.SiteRef()
	updates := refUpdates{
		local:       edit.Local,
		site:        gitops.RefUpdate{Name: name, Old: a.SiteTip, New: commit},
		ifProtected: edit.IfProtected, upload: edit.Upload,
	}
	switch own := (gitops.RefUpdate{Name: name, Old: a.Local[name].ID, New: commit}); {
	case t.Repo.aside:
	case edit.Upload != nil && t.Repo.Remote != "" && t.Repo.Offline:
		updates.upload, updates.postponed = nil, true
	// A rewritten branch that was only here would be merged with the old history by the next run.
	case (edit.Purge != nil || edit.Upload != nil) && t.Repo.Pushing():
		updates.afterPush = []gitops.RefUpdate{own}
	default:
		updates.local = append(edit.Local, own)
	}
	if updates.purged = purged; edit.Purge != nil {
		updates.replaced = name
	}
	if t.Repo.Pushing() {
		updates.source, err = t.Repo.withEarlierTags(a, edit.Push)
	}
	return updates, err
}

// commit makes an attempt visible here, and then on the remotes.
func (t Transaction) commit(ctx context.Context, a Attempt, updates refUpdates, past *progress) error {
	if err := t.upload(ctx, a, updates); err != nil {
		return err
	}
	if err := t.Repo.Apply(ctx, a.Site.Draft.Batch(), updates.local); err != nil || !t.Repo.Pushing() {
		return err
	}
	err := t.Repo.push(updates)
	if past.mayArrive = past.mayArrive || !t.Repo.isRefusal(err); err != nil {
		err = t.reconcilePush(a, updates, err, past)
	}
	if err != nil || updates.afterPush == nil {
		return err
	}
	past.mayArrive = true
	return t.Repo.moveRefs(updates.afterPush)
}

// upload takes a failure for a lost race if the site has changed meanwhile, since prune may have cut it off.
func (t Transaction) upload(ctx context.Context, a Attempt, updates refUpdates) error {
	if updates.upload == nil {
		return nil
	}
	failure := updates.upload()
	if failure == nil || ctx.Err() != nil {
		return failure
	}
	if now, err := t.Repo.ListRefs(); err == nil && now.SiteTip != a.SiteTip {
		return ErrRace
	}
	return failure
}

// finish does what is left once the site is published.
func (t Transaction) finish(a Attempt, updates refUpdates) Outcome {
	o := t.outcome(a, updates)
	if t.Repo.Pushing() || t.Repo.Remote == "" {
		a.Site.MarkPublished(updates.site.New)
	}
	if err := t.Repo.rememberPush(a, updates); err != nil {
		t.Log.Warn("cannot note what was pushed: " + err.Error())
	}
	if !t.Repo.Offline {
		o.Mirrors = t.Repo.visitMirrors(updates.site.New, true, updates.replaced)
	}
	return o
}

func (t Transaction) outcome(a Attempt, updates refUpdates) Outcome {
	o := Outcome{
		Committed: len(a.Site.Draft.Changed()) > 0, Postponed: updates.postponed,
		Deleted: a.Site.Draft.Deleted(), Purged: updates.purged,
	}
	for _, u := range updates.source {
		o.Pushed = append(o.Pushed, Push{message.Redact(t.Repo.Source), u.Name})
	}
	if t.Repo.Pushing() && updates.site.Old != updates.site.New {
		o.Pushed = append(o.Pushed, Push{message.Redact(t.Repo.Remote), updates.site.Name})
	}
	return o
}

func (t Transaction) adviseUnmergeable(err error) error {
	if !errors.Is(err, merge.ErrUnmergeable) {
		return err
	}
	const advice = "Drop the unpushed work with git branch -D %s, " +
		"and any tags of it with git tag -d; then run this again."
	return hint.Wrap(err).Hint(advice, t.Repo.Branch)
}
