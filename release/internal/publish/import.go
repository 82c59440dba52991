package publish

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/upstream"
)

// ImportOptions says what Import publishes. release.ImportOptions describes the fields.
type ImportOptions struct {
	Options
	Sources, Lists, NewSource []string
	Stability                 recipe.Stability
	Build                     bool
}

// Standing says what became of an activity. release.Standing describes the values.
type Standing string

// The standings.
const (
	Added   Standing = "added"
	Present Standing = "present"
	Removed Standing = "removed"
	Failed  Standing = "failed"
)

// Imported is one activity, or one source that gave none. release.Imported describes the fields.
type Imported struct {
	Source, ID, Name, Version, Stability string
	Standing                             Standing
	NeedsPython2                         bool
	Warnings                             []string
	Err                                  error
}

// Library is what Import did.
type Library struct {
	Outcome
	Imports []Imported
}

// Import signs other people's activities onto the site, in one commit. A source that fails is only reported.
func Import(ctx context.Context, git *gitops.Repo, o ImportOptions) (*Library, error) {
	ctx = fetch.Begin(ctx, git.Config, o.Log)
	sources, err := upstream.Sources(o.Sources, o.Lists)
	if err != nil {
		return nil, err
	}
	w, err := openSite(git, o.Options)
	if err != nil {
		return nil, err
	}
	defer w.close()
	keep, err := w.repo.Keep()
	if err != nil {
		return nil, err
	}
	keys, err := w.unlockKeys(ctx, o.Options)
	if err != nil {
		return nil, err
	}
	to, attempt, err := openDestination(w, "", keys, o.Options)
	if err == nil {
		err = proveKeys(attempt.Site.Keys)
	}
	if err == nil && to.work.store != nil && to.work.isPostponed() && !o.DryRun {
		err = hint.Errorf("archives go to the store along with the push, so an import cannot wait for one").
			Hint("Leave out --no-push.")
	}
	if err != nil {
		return nil, err
	}
	arrivals, err := newCollector(to, attempt, o).collect(ctx, sources)
	if i := slices.IndexFunc(arrivals, (*arrival).isReady); err == nil && i >= 0 {
		err = to.checkAccess(ctx, attempt, arrivals[i].project)
	}
	if err != nil {
		return nil, err
	}
	library := &Library{}
	library.Outcome, err = to.publish(ctx, attempt, func(a siterepo.Attempt) (siterepo.Edit, error) {
		return addArrivals(ctx, to, a, arrivals, keep, o)
	})
	for _, each := range arrivals {
		library.Imports = append(library.Imports, each.Imported)
	}
	return library, err
}

// addArrivals lists them in their feeds, each of which is signed once.
// Of two sources with one id, the one that was named first counts.
func addArrivals(
	ctx context.Context, to destination, a siterepo.Attempt, arrivals []*arrival, keep int, o ImportOptions,
) (siterepo.Edit, error) {
	var order []string
	byFeed := map[string][]*arrival{}
	for _, each := range arrivals {
		if each.isReady() {
			name := each.project.FeedPath()
			if byFeed[name] = append(byFeed[name], each); len(byFeed[name]) == 1 {
				order = append(order, name)
			}
		}
	}
	const work = "Signing"
	defer o.Log.Progress(work, 1, 1)
	for i, name := range order {
		o.Log.Progress(work, int64(i), int64(len(order)))
		if err := cmp.Or(ctx.Err(), addToFeed(ctx, to, a, byFeed[name], keep, o)); err != nil {
			return siterepo.Edit{}, err
		}
	}
	added := slices.DeleteFunc(slices.Clone(arrivals), func(each *arrival) bool { return each.Standing != Added })
	if len(added) == 1 {
		return siterepo.Edit{Subject: "Import " + added[0].project.Title()}, nil
	}
	return siterepo.Edit{Subject: fmt.Sprintf("Import %d versions of activities", len(added))}, nil
}

// addToFeed adds some versions of one project. What is wrong with one of them, or with its feed, is noted on it.
func addToFeed(
	ctx context.Context, to destination, a siterepo.Attempt, versions []*arrival, keep int, o ImportOptions,
) error {
	f, unsound := to.readFeed(a, versions[0].project)
	var l listing
	for _, each := range versions {
		if unsound != nil {
			each.fail(unsound)
			continue
		} else if each.admit(f, o); each.Standing != Added {
			continue
		}
		if l.feed == nil {
			var err error
			if l, err = to.openListing(a, each.project); err != nil {
				return err
			}
			f = l.feed
		}
		l.log = each.log(o.Log)
		if err := each.addTo(ctx, l); err != nil && (ctx.Err() != nil || disk.IsFull(err)) {
			return err
		} else if err != nil {
			// The draft may have a part of it, so it is begun again without.
			each.fail(err)
			each.bundle, each.built = nil, nil
			return siterepo.ErrRedraft
		}
	}
	if l.feed == nil {
		return nil
	}
	if keep > 0 {
		l.prune(keep, version.Version{})
	}
	for _, each := range versions {
		if _, pruned := f.Removed(each.project.Recipe.Version, ""); pruned && each.Standing == Added {
			each.Standing = Removed
		}
	}
	if len(f.Removals()) > 0 {
		if err := l.stored.findLeftovers(ctx, clearRemoved); err != nil {
			o.Log.Warn(hint.Problem(err))
		}
	}
	return to.sign(l)
}
