package publish

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/store"
)

// clearing says which uploads that no feed names a command takes for abandoned.
type clearing int

const (
	// clearRemoved takes only those of what the feed records as removed.
	clearRemoved clearing = iota
	// clearAbandoned also takes those whose run is over, or is very likely so.
	clearAbandoned
	clearAll
)

// abandonedAfter is the age from which another clone's upload is taken for abandoned.
const abandonedAfter = 24 * time.Hour

// findLeftovers has the attempt finish what earlier runs have marked.
//
// An upload that no feed names may belong to a release in progress. So before one is deleted, the
// attempt changes the branch. That release then loses its push, and uploads again under another name.
func (f *storedFeed) findLeftovers(ctx context.Context, how clearing) error {
	if f.store == nil || f.isPostponed() {
		return nil
	}
	marks, err := f.store.Marks(ctx, f.context)
	if err != nil || len(marks) == 0 {
		return err
	}
	named, young := f.named(), 0
	var abandoned []store.Mark
	for m, written := range marks {
		if f.marked[m] || !f.isOwn(m) {
			continue
		}
		release, removals := f.versionNamed(m.Version)
		switch {
		case slices.Contains(slices.Collect(maps.Values(named[m.Shelf])), false):
			// It is being moved here.
		case named[m.Shelf] != nil, len(removals) > 0 && (m.Upload == "" || len(release.Implementations) == 0):
			f.changing[m.Shelf], f.plan.leftovers = true, append(f.plan.leftovers, m)
		case m.Upload == "", how == clearRemoved && len(removals) == 0:
		case how != clearAbandoned, len(removals) > 0, m.IsFrom(f.repo.Git.CommonDir),
			time.Since(written) > abandonedAfter, f.repeats(ctx, m.Shelf, release):
			abandoned = append(abandoned, m)
		default:
			young++
		}
	}
	if young > 0 {
		f.log.Note(fmt.Sprintf("%d of the store's uploads may belong to a release in progress elsewhere; "+
			"prune clears such a one after a day, or at once with --purge", young))
	}
	return f.fence(ctx, abandoned)
}

// isOwn reports whether a mark is this site's, at its present address or an earlier one.
func (f *storedFeed) isOwn(m store.Mark) bool {
	uris := append([]string{f.feed.URI()}, f.feed.Metadata().FeedFor...)
	return slices.ContainsFunc(uris, func(uri string) bool { return f.markOf(m.Shelf, uri) == m })
}

// versionNamed returns what the feed has of the version with a name, and what it has removed of it.
func (f *storedFeed) versionNamed(name string) (release feed.Release, removals []feed.Removal) {
	for _, each := range f.feed.Releases() {
		if each.Name() == name {
			release = each
		}
	}
	return release, slices.DeleteFunc(slices.Clone(f.feed.Removals()), func(r feed.Removal) bool {
		return r.Name != name
	})
}

// repeats reports whether a shelf has archives, and all of them have been published by another run.
func (f *storedFeed) repeats(ctx context.Context, shelf site.Shelf, release feed.Release) bool {
	names, _ := f.store.List(ctx, shelf) // A shelf that cannot be listed stays for now.
	names = slices.DeleteFunc(names, func(name string) bool {
		return strings.HasPrefix(path.Base(name), site.SumsFile)
	})
	files := release.FilesAndDeltas()
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool {
		return !slices.ContainsFunc(files, func(file feed.File) bool { return file.Name() == path.Base(name) })
	})
}

// fence has abandoned uploads deleted, once no push that names them can succeed.
func (f *storedFeed) fence(ctx context.Context, abandoned []store.Mark) error {
	if len(abandoned) == 0 {
		return nil
	}
	// The remote may be a fork's, whose branch lacks what the site has. A site that does not answer names nothing.
	served, _ := fetch.Place{}.Read(ctx, "", f.feed.URI(), feed.MaxSize)
	for _, m := range abandoned {
		if bytes.Contains(served, []byte("/"+m.Upload+"/")) {
			f.log.Warn(fmt.Sprintf("the store's %s stays: the feed at %s names it, "+
				"though the one on this branch does not",
				m.Path(""), f.feed.URI()))
		} else {
			f.plan.leftovers = append(f.plan.leftovers, m)
			note := "Abandoned uploads were cleared from the store: " + rand.Text() + "\n"
			if err := f.editor.Draft.Put(site.ClearedPath(f.context), []byte(note)); err != nil {
				return err
			}
		}
	}
	return nil
}

// settle makes each marked shelf what the feed that was pushed says, and takes its mark off.
// It returns the addresses of the files that it deletes or, in a dry run, would.
func (w *storeWork) settle(ctx context.Context, dryRun bool) (deleted []string, err error) {
	if w.store == nil || w.isPostponed() {
		return nil, nil
	}
	if !dryRun {
		if err := w.store.Upload(ctx, w.plan.replacements, w.scratch, message.Log{}); err != nil {
			return nil, err
		}
	}
	marks := maps.Clone(w.marked)
	for _, m := range slices.Concat(w.plan.marks, w.plan.leftovers) {
		marks[m] = true
	}
	for _, f := range w.plan.feeds {
		named := sync.OnceValue(f.named)
		for m := range marks {
			if m.Context != f.context {
				continue
			}
			names, err := f.settleShelf(ctx, m, named()[m.Shelf], dryRun)
			if err != nil {
				return deleted, err
			}
			for _, name := range names {
				deleted = append(deleted, w.store.URL.Stored(name).Href)
			}
		}
	}
	slices.Sort(deleted)
	return deleted, nil
}

// settleShelf deletes all but the named paths, and returns the others.
func (f *storedFeed) settleShelf(
	ctx context.Context, m store.Mark, named map[string]bool, dryRun bool,
) (names []string, err error) {
	isNamed := func(name string) bool {
		_, is := named[name]
		return is
	}
	// A shelf that has only gained, and only what the feed names, need not be listed.
	isSettled := f.gaining[m.Shelf] && !f.changing[m.Shelf]
	for name := range f.begun {
		isSettled = isSettled && (path.Dir(name) != m.Path("") || isNamed(name))
	}
	if !isSettled {
		names, err = f.store.List(ctx, m.Shelf)
		names = slices.DeleteFunc(names, isNamed)
	}
	if dryRun || err != nil {
		return names, err
	}
	if !isSettled {
		err = f.store.Clear(ctx, m.Shelf, names)
	}
	if err == nil {
		err = f.store.Unmark(ctx, m)
	}
	return names, err
}

// abandon deletes this run's uploads, which no push has published. What it cannot delete is left to prune.
func (w *storeWork) abandon(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	own := slices.Collect(maps.Values(w.uploads))
	for m := range w.marked {
		if !slices.Contains(own, m.Upload) {
			continue
		}
		if names, err := w.store.List(ctx, m.Shelf); err == nil && w.store.Clear(ctx, m.Shelf, names) == nil {
			_ = w.store.Unmark(ctx, m)
		}
	}
}
