package publish

import (
	"context"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/mirror"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// destination is the site that a command changes, with the transaction that does it.
type destination struct {
	siterepo.Transaction
	address site.Address
	// addressGiven is set if --url gave the address. adoptFrom is the file of --adopt-from.
	addressGiven bool
	adoptFrom    string
	scratch      string
	deltas       *deltaMaker
	work         *storeWork
	// mustSettle fails the command if the store cannot be brought into line after the push.
	mustSettle bool
}

// Outcome says what was done or, in a dry run, what would be. release.Outcome describes the fields.
type Outcome struct {
	siterepo.Outcome
	Feed, Branch, Key, Remote string
}

// openDestination checks that the site can be written, finds its address, and asks the remotes.
// feedPath is that of the feed that is to change, or "" if any may.
func openDestination(
	w workspace, feedPath string, keys signing.Keys, o Options,
) (destination, siterepo.Attempt, error) {
	to := destination{
		Transaction: siterepo.Transaction{
			Repo: w.repo, Keys: keys, Feed: feedPath, DryRun: o.DryRun, Log: o.Log,
		},
		addressGiven: o.Flags.URL != "", adoptFrom: o.AdoptFrom, scratch: w.scratch,
	}
	// With a store, a release that is not pushed keeps no files.
	if w.repo.Deltas && (w.repo.Pushing() || w.repo.Remote == "" || !w.repo.Store.IsSet()) {
		to.deltas = &deltaMaker{made: map[deltaKey]madeDelta{}}
	}
	err := w.checkSiteWritable()
	if err == nil {
		to.address, err = w.repo.Address()
	}
	if err == nil {
		to.work, err = newStoreWork(w, o.Log)
	}
	if err != nil {
		return to, siterepo.Attempt{}, err
	}
	if warning := w.repo.ForkWarning(to.Feed); warning != "" {
		o.Log.Warn(warning)
	}
	attempt, err := to.Begin()
	if err == nil && !attempt.Local[mirror.StateRef].ID.IsZero() {
		err = hint.Errorf("this repository is a mirror, and its next sync would undo any change to its site").
			Hint("Work in another repository, and make that a source of the mirror.")
	}
	return to, attempt, err
}

// publish makes a change to the site visible. The outcome has the address of Feed, or else the site's.
func (to destination) publish(
	ctx context.Context, a siterepo.Attempt, change func(siterepo.Attempt) (siterepo.Edit, error),
) (Outcome, error) {
	done, err := to.Run(ctx, a, func(a siterepo.Attempt) (siterepo.Edit, error) {
		to.work.plan = storePlan{}
		edit, err := change(a)
		if err == nil {
			edit.Upload, err = to.work.completePlan(ctx)
		}
		return edit, err
	})
	if err != nil {
		if !done.MayArrive {
			to.work.abandon(ctx)
		} else if len(to.work.sent) > 0 {
			to.Log.Note("the push may have arrived, so the uploads stay; if it has not, git sweets prune clears them")
		}
		return Outcome{}, err
	}
	deleted, err := to.work.settle(ctx, to.DryRun)
	if done.Deleted = append(done.Deleted, deleted...); err != nil && to.mustSettle {
		return Outcome{}, hint.Errorf("the site is changed, but its store is not yet: %w", err).
			Hint("Run the same command again to finish.")
	} else if err != nil {
		to.Log.Warn(hint.Problem(err) + "; the site is published, and git sweets prune clears what is left over")
	}
	return Outcome{
		Outcome: done, Feed: to.address.URL(to.Feed), Branch: to.Repo.Branch,
		Key: to.Keys.Main().Fingerprint(), Remote: message.Redact(to.Repo.Remote),
	}, nil
}

// change edits and signs the feed of a project that has been released.
func (to destination) change(a siterepo.Attempt, p *project.Project, edit func(listing) error) error {
	l, err := to.openListing(a, p)
	if err == nil {
		err = l.checkReleased(p)
	}
	if err == nil {
		err = edit(l)
	}
	if err == nil {
		err = to.sign(l)
	}
	return err
}

func (l listing) checkReleased(p *project.Project) error {
	if l.feed.EverReleased() {
		return nil
	}
	return hint.Errorf("%s has not been released", p.Name()).Hint("Make the first release with: git sweets release")
}
