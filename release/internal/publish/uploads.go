package publish

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/store"
)

// storeWork is what one command does to the store. A command without one has it too, to notice that it needs one.
type storeWork struct {
	// store is nil if none is set.
	store   *store.Store
	repo    *siterepo.Repo
	scratch string
	log     message.Log

	uploads map[uploadKey]string
	// marked and begun have the marks and the paths that any attempt has set out to write. sent have arrived.
	marked      map[store.Mark]bool
	begun, sent map[string]bool
	plan        storePlan
}

// uploadKey has a project's context, and the state of its file at site.ClearedPath.
type uploadKey struct {
	context string
	cleared gitops.ID
}

// storePlan is what one attempt needs of the store.
type storePlan struct {
	feeds []*storedFeed
	// marks and objects are written before the push, and replacements after it.
	marks                 []store.Mark
	objects, replacements []store.Object
	// leftovers are the marks of earlier runs that this one settles.
	leftovers []store.Mark
}

func newStoreWork(w workspace, log message.Log) (*storeWork, error) {
	s, err := store.Open(w.repo.Store)
	return &storeWork{
		store: s, repo: w.repo, scratch: w.scratch, log: log,
		uploads: map[uploadKey]string{}, marked: map[store.Mark]bool{},
		begun: map[string]bool{}, sent: map[string]bool{},
	}, err
}

// isPostponed reports whether the site's remote is not to be contacted, and so the store must not be either.
func (w *storeWork) isPostponed() bool { return w.repo.Offline && w.repo.Remote != "" }

// shelfFor returns where this run puts a version's files. Once prune has changed
// the branch it may have deleted what was uploaded, so that is sent again under another name.
func (w *storeWork) shelfFor(draft *site.Draft, p *project.Project) (site.Shelf, error) {
	cleared, err := draft.Lookup(site.ClearedPath(p.Recipe.Context))
	key := uploadKey{p.Recipe.Context, cleared}
	if w.uploads[key] == "" {
		w.uploads[key] = store.NewUpload(w.repo.Git.CommonDir)
	}
	return site.Shelf{Context: p.Recipe.Context, Version: p.Recipe.Version.String(), Upload: w.uploads[key]}, err
}

// places returns what gives a new archive of a version its address: in the store, or else on the site.
func (w *storeWork) places(
	draft *site.Draft, address site.Address, p *project.Project,
) (func(string) feed.File, error) {
	if w.store == nil {
		return func(name string) feed.File { return feed.File{Href: p.ArchiveURL(address)(name)} }, nil
	}
	shelf, err := w.shelfFor(draft, p)
	return func(name string) feed.File { return w.store.URL.Stored(shelf.Path(name)) }, err
}

// checkAccess fails unless a version's files could be written to the store and read back. A dry run only asks it.
func (to destination) checkAccess(ctx context.Context, a siterepo.Attempt, p *project.Project) error {
	w := to.work
	switch {
	case w.store == nil || w.isPostponed():
		return nil
	case to.DryRun:
		return w.store.CheckReachable(ctx)
	}
	shelf, err := w.shelfFor(a.Site.Draft, p)
	if err != nil {
		return err
	}
	return w.store.CheckAccess(ctx, w.markOf(shelf, to.address.URL(p.FeedPath())))
}

func (w *storeWork) markOf(shelf site.Shelf, uri string) store.Mark {
	return store.Mark{Shelf: shelf, Site: store.SiteTag(uri, w.repo.Branch)}
}

// put adds a file from disk to the attempt: to its draft or, if its address is in the store, to its uploads.
func (l listing) put(file feed.File, source string) error {
	name, _ := l.address.PathOf(file)
	if file.Store == "" {
		return l.site.Draft.PutFile(name, source)
	}
	l.stored.add(store.Object{Path: name, Size: file.Size, Stage: func(string) (string, error) { return source, nil }})
	return nil
}

// savePublished copies a published file into a directory, checks it against its record, and returns its path.
func savePublished(
	ctx context.Context, draft *site.Draft, address site.Address, file feed.File, dir string,
) (string, error) {
	if file.Store == "" {
		return draft.Save(address, file, dir)
	}
	downloaded, err := fetch.Download(ctx, file, dir)
	if err != nil {
		return "", err
	}
	// An archive's format is told by its name.
	named := filepath.Join(dir, filepath.Base(file.Name()))
	return named, os.Rename(downloaded, named)
}

// completePlan adds to an attempt what follows from the changes to its feeds.
// It returns the work that must precede the push, or nil.
func (w *storeWork) completePlan(ctx context.Context) (func() error, error) {
	for _, f := range w.plan.feeds {
		if err := f.complete(ctx); err != nil {
			return nil, err
		}
	}
	if len(w.plan.marks) == 0 {
		return nil, nil
	}
	return func() error { return w.upload(ctx) }, nil
}

// upload writes the plan's marks and then its objects, but for the archives that an earlier attempt has sent.
func (w *storeWork) upload(ctx context.Context) error {
	for _, m := range w.plan.marks {
		w.marked[m] = true
	}
	if err := w.store.Mark(ctx, w.plan.marks); err != nil {
		return err
	}
	due := slices.DeleteFunc(slices.Clone(w.plan.objects), func(o store.Object) bool {
		return w.sent[o.Path] && o.Data == nil
	})
	for _, o := range due {
		w.begun[o.Path] = true
	}
	if err := w.store.Upload(ctx, due, w.scratch, w.log); err != nil {
		return err
	}
	for _, o := range due {
		w.sent[o.Path] = true
	}
	return nil
}
