package publish

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/store"
)

// Move is what MoveToStore did. release.StoreMove describes the fields.
type Move struct {
	Outcome
	Store, StoreURL string
	Feeds, Left     []string
	Files           int
	Size            int64
	Redirects       []Redirect
}

// Redirect says that the addresses that start with From now start with To.
type Redirect struct{ From, To string }

// MoveToStore brings the archives of every feed that an allowed key signed into the store, from the
// branch or from another store. They keep their paths. With purge, they leave the branch's history too.
func MoveToStore(ctx context.Context, git *gitops.Repo, o Options, purge bool) (*Move, error) {
	ctx = fetch.Begin(ctx, git.Config, o.Log)
	w, err := openSite(git, o)
	if err != nil {
		return nil, err
	}
	defer w.close()
	if !w.repo.Store.IsSet() {
		return nil, hint.Errorf("no store is set").
			Hint("Set store and store-url in the recipe's [Publish], " +
				"or with git config sweets.store and sweets.store-url.")
	} else if o.NoPush && w.repo.Remote != "" {
		return nil, hint.Errorf("archives go to the store along with the push, so a move cannot wait for one").
			Hint("Leave out --no-push.")
	}
	w.repo.FetchSparingly("")
	keys, err := w.unlockKeys(ctx, o)
	if err != nil {
		return nil, err
	}
	to, attempt, err := openDestination(w, w.feedPath(), keys, o)
	if err == nil && attempt.Site.Draft.Tip().IsZero() {
		_, err = w.repo.ExistingTip()
	}
	if err == nil {
		err = to.work.store.CheckNotTracked(ctx)
	}
	own := []*project.Project{w.head}
	if err == nil && w.head == nil {
		own, err = ownProjects(w, attempt)
	}
	if err == nil && len(own) == 0 {
		err = w.noHead
	} else if err == nil {
		err = to.checkAccess(ctx, attempt, own[0])
	}
	if err != nil {
		return nil, err
	}
	var done Move
	outcome, err := to.publish(ctx, attempt, func(a siterepo.Attempt) (edit siterepo.Edit, err error) {
		done, err = to.moveFeeds(ctx, a, w.feedPath())
		if edit.Subject = "Move the archives to the store"; purge {
			edit.Purge = &site.Purge{Below: site.ArchivesDir}
			for _, name := range done.Feeds {
				edit.Purge.Dirs = append(edit.Purge.Dirs, site.VersionDir(strings.TrimSuffix(name, ".xml"), ""))
			}
		}
		return edit, err
	})
	done.Outcome = outcome
	return &done, err
}

// moveFeeds goes through the site's feeds. The one at own must be fit to build on, and any other may be left.
func (to destination) moveFeeds(ctx context.Context, a siterepo.Attempt, own string) (Move, error) {
	done := Move{Store: to.work.store.Location, StoreURL: string(to.work.store.URL)}
	names, err := site.Feeds(a.Site.Draft.Base())
	if err != nil {
		return done, err
	}
	var redirects []Redirect
	for _, name := range names {
		if name != own && a.Site.Own(name) == nil {
			done.Left = append(done.Left, name)
			continue
		}
		f, err := a.Site.Feed(name)
		if err != nil {
			return done, err
		} else if f == nil {
			continue
		}
		moved, err := to.work.follow(a.Site, name, f).moveIn(ctx)
		if err == nil && len(moved) > 0 {
			err = a.Site.PutFeed(name, f)
		}
		if err != nil {
			return done, fmt.Errorf("%s: %w", name, err)
		}
		done.Feeds = append(done.Feeds, name)
		for _, file := range moved {
			done.Files, done.Size = done.Files+1, done.Size+file.Size
		}
		redirects = append(redirects, to.redirectsFor(name, f, moved)...)
	}
	if slices.ContainsFunc(redirects, func(r Redirect) bool { return r.From == r.To }) {
		to.Log.Warn("the store is served at the site's own address, " +
			"so whatever deploys the branch there must not delete archives/, which the branch no longer has")
	}
	if done.Files > 0 && strings.HasPrefix(done.StoreURL, string(to.address)) {
		to.Log.Warn("the store's address is within the site's, so a mirror that an earlier git-sweets syncs from git " +
			"must take the site's web address as its source, or upgrade")
	}
	done.Redirects = fewestRedirects(redirects, len(done.Left) == 0 && len(done.Feeds) > 1)
	return done, nil
}

// redirectsFor covers the files that have just moved, and all that were ever
// on the branch, since the run that moved those may have been cut off.
func (to destination) redirectsFor(name string, f *feed.Feed, moved []feed.File) (all []Redirect) {
	dir := site.VersionDir(strings.TrimSuffix(name, ".xml"), "")
	add := func(from site.Address) {
		all = append(all, Redirect{from.URL(dir) + "/", to.work.store.URL.Stored(dir).Href + "/"})
	}
	if slices.ContainsFunc(f.Stored(), func(file feed.File) bool {
		at, _ := site.Address(file.Store).Path(file.Href)
		return !site.IsUploaded(at)
	}) {
		add(site.AddressOf(f.URI()))
	}
	for _, file := range moved {
		if file.Store != "" {
			add(site.Address(file.Store))
		}
	}
	return slices.Compact(all)
}

// fewestRedirects drops those that are repeated or lead nowhere else. With wholeSite, one serves for all projects.
func fewestRedirects(all []Redirect, wholeSite bool) (fewest []Redirect) {
	parent := func(dir string) string { return string(site.AddressOf(strings.TrimSuffix(dir, "/"))) }
	for _, r := range all {
		if wholeSite {
			r = Redirect{parent(r.From), parent(r.To)}
		}
		if r.From != r.To && !slices.Contains(fewest, r) {
			fewest = append(fewest, r)
		}
	}
	return fewest
}

// moveIn has the attempt upload the feed's files that are elsewhere, and returns them as they were.
func (f *storedFeed) moveIn(ctx context.Context) (moved []feed.File, err error) {
	draft, home, places := f.editor.Draft, site.AddressOf(f.feed.URI()), map[string]feed.File{}
	// The files are read only when they are sent, and by then the draft has lost them.
	published := draft.Snapshot()
	for _, release := range f.feed.Releases() {
		for _, file := range release.FilesAndDeltas() {
			name, _ := home.PathOf(file)
			if shelf, ok := site.ShelfOf(name); !ok || shelf.Context != f.context || f.store.Holds(file) {
				continue
			}
			stage := func(dir string) (string, error) { return savePublished(ctx, published, home, file, dir) }
			f.add(store.Object{Path: name, Size: file.Size, SHA256: file.SHA256, Stage: stage})
			moved, places[file.Href] = append(moved, file), f.store.URL.Stored(name)
			if file.Store != "" {
				continue
			}
			for _, gone := range []string{path.Base(name), site.SumsFile, site.SumsSignature} {
				if err := draft.Remove(path.Join(path.Dir(name), gone)); err != nil {
					return nil, err
				}
			}
		}
	}
	f.feed.MoveFiles(places)
	// Nothing is lost, and another store's copies are not ours to delete.
	f.before = nil
	return moved, nil
}
