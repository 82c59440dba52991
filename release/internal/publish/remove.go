package publish

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/siterepo"
)

// RemoveOptions says what Remove takes back. release.RemoveOptions describes the fields.
type RemoveOptions struct {
	Options
	Version, Arch, Reason string
	Purge                 bool
}

// PruneOptions says what Prune leaves. release.PruneOptions describes the fields.
type PruneOptions struct {
	Options
	Keep  int
	Purge bool
}

// Withdrawal is what Remove or Prune did.
type Withdrawal struct {
	Outcome
	Name string
	// Removals are those that were asked for. Some may have been on record already.
	Removals []feed.Removal
	// Source is the remote that has the branch and the tags, or "".
	Source string
}

// maxReason bounds a reason, which every client downloads with the feed.
const maxReason = 1000

// Remove takes a version, or one of its architectures, off the site, and signs a record of that.
func Remove(ctx context.Context, git *gitops.Repo, o RemoveOptions) (*Withdrawal, error) {
	arch, err := platform.Parse(o.Arch)
	if err != nil {
		return nil, err
	}
	reason := message.OneLine(o.Reason)
	if len(reason) > maxReason {
		return nil, hint.Errorf("the reason is longer than the limit of %d bytes", maxReason).
			Hint("Give a sentence, and a link to the rest.")
	}
	take := func(c chosen, a siterepo.Attempt, l listing) ([]feed.Removal, error) {
		v, err := c.versionNamed(o.Version)
		if err != nil {
			return nil, err
		}
		removal, err := l.findRemovable(c.Project, v, arch, a.Rewind.Tips)
		if err != nil {
			return nil, err
		}
		removal.Reason, removal.Pruned = cmp.Or(reason, removal.Reason), false
		l.remove(removal)
		return []feed.Removal{removal}, nil
	}
	return withdraw(ctx, git, o.Options, o.Purge, clearRemoved, take)
}

// Prune removes all but the newest versions and those that clients pick, and clears abandoned uploads out of a store.
func Prune(ctx context.Context, git *gitops.Repo, o PruneOptions) (*Withdrawal, error) {
	take := func(c chosen, _ siterepo.Attempt, l listing) ([]feed.Removal, error) {
		keep, err := o.Keep, error(nil)
		if keep == 0 {
			keep, err = c.to.Repo.Keep()
		}
		if err == nil && keep == 0 && l.stored.store != nil {
			keep = math.MaxInt
		}
		if err == nil && keep < 1 {
			err = hint.Errorf("nothing says how many versions to keep").Hint("Give a number from 1 up with --keep.")
		}
		if err != nil {
			return nil, err
		}
		pruned := l.prune(keep, version.Version{})
		// A purge takes in what earlier runs have pruned.
		if o.Purge {
			pruned = slices.DeleteFunc(slices.Clone(l.feed.Removals()), func(r feed.Removal) bool { return !r.Pruned })
		}
		return pruned, nil
	}
	how := clearAbandoned
	if o.Purge {
		how = clearAll
	}
	return withdraw(ctx, git, o.Options, o.Purge, how, take)
}

// withdraw publishes a feed from which take has removed something. With purge, that leaves the branch's history too.
func withdraw(
	ctx context.Context, git *gitops.Repo, o Options, purge bool, how clearing,
	take func(chosen, siterepo.Attempt, listing) ([]feed.Removal, error),
) (*Withdrawal, error) {
	ctx = fetch.Begin(ctx, git.Config, o.Log)
	w, err := openSite(git, o)
	if err != nil {
		return nil, err
	}
	defer w.close()
	if purge && o.NoPush && w.repo.Remote != "" {
		return nil, hint.Errorf("a purge cannot wait to be pushed, because no other command forces a push").
			Hint("Leave out --no-push now, or --purge until later.")
	}
	// A purge rewrites history, and needs all of it.
	if purge {
		w.repo.FetchSparingly("")
	}
	c, err := chooseProject(ctx, w, o)
	if err != nil {
		return nil, err
	}
	to := c.to
	to.mustSettle = true
	done := &Withdrawal{Name: c.Name(), Source: message.Redact(w.repo.Source)}
	done.Outcome, err = to.publish(ctx, c.attempt, func(a siterepo.Attempt) (edit siterepo.Edit, err error) {
		l, err := to.openListing(a, c.Project)
		// A first release that was cut off leaves uploads, and no feed.
		if err == nil && how != clearRemoved && !l.feed.EverReleased() {
			if err = l.stored.findLeftovers(ctx, how); len(to.work.plan.leftovers) > 0 {
				return siterepo.Edit{Subject: withdrawalSubject(done.Name, nil)}, err
			}
		}
		if err == nil && len(a.Rewind.Tips) == 0 {
			err = l.checkReleased(c.Project)
		}
		if err == nil {
			done.Removals, err = take(c, a, l)
		}
		if err == nil {
			err = l.stored.findLeftovers(ctx, how)
		}
		if err == nil {
			err = l.follow(ctx, c.Recipe)
		}
		if err != nil {
			return edit, err
		}
		edit.Subject = withdrawalSubject(done.Name, done.Removals)
		if purge {
			edit.Purge = l.purgeOf(c.Recipe.Context, done.Removals)
		}
		return edit, to.sign(l)
	})
	return done, err
}

func withdrawalSubject(name string, removals []feed.Removal) string {
	if len(removals) == 1 && !removals[0].Pruned {
		return "Remove " + name + strings.TrimPrefix(removals[0].Subject(), "version")
	}
	return "Prune " + name
}
