package publish

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/store"
)

// storedFeed follows one feed through an attempt, to tell what the store must gain and lose.
type storedFeed struct {
	*storeWork
	editor  *signing.Editor
	feed    *feed.Feed
	context string
	// before is what the feed had in any store when the attempt began.
	before []feed.File
	// added has the paths that the store gets, and gaining their shelves.
	added   map[string]bool
	gaining map[site.Shelf]bool
	// resign has every checksum list looked at, as after a change of keys.
	resign bool
	// changing has the shelves that lose files, by this run or by one that was cut off.
	changing map[site.Shelf]bool
}

// follow starts on a feed that the attempt has not changed yet.
func (w *storeWork) follow(editor *signing.Editor, name string, f *feed.Feed) *storedFeed {
	followed := &storedFeed{
		storeWork: w, editor: editor, feed: f, context: strings.TrimSuffix(name, ".xml"), before: f.Stored(),
		added: map[string]bool{}, gaining: map[site.Shelf]bool{}, changing: map[site.Shelf]bool{},
	}
	w.plan.feeds = append(w.plan.feeds, followed)
	return followed
}

func (f *storedFeed) add(o store.Object) {
	// Implementations may share a file.
	if f.added[o.Path] {
		return
	}
	f.added[o.Path], f.plan.objects = true, append(f.plan.objects, o)
	if shelf, _ := site.ShelfOf(o.Path); !f.gaining[shelf] {
		f.gaining[shelf] = true
		f.plan.marks = append(f.plan.marks, f.markOf(shelf, f.feed.URI()))
	}
}

// shelfOf reports false for a file that is not among this project's in this store.
func (f *storedFeed) shelfOf(file feed.File) (site.Shelf, bool) {
	name, _ := site.Address("").PathOf(file)
	shelf, ok := site.ShelfOf(name)
	return shelf, ok && shelf.Context == f.context && f.store.Holds(file)
}

// named returns the paths that the feed needs on each shelf, each with whether it has the file in this store.
// The others count too, because store move may be bringing them here.
func (f *storedFeed) named() map[site.Shelf]map[string]bool {
	named := map[site.Shelf]map[string]bool{}
	for _, release := range f.feed.Releases() {
		for _, file := range release.FilesAndDeltas() {
			name, _ := site.AddressOf(f.feed.URI()).PathOf(file)
			shelf, ok := site.ShelfOf(name)
			if ok && named[shelf] == nil {
				named[shelf] = map[string]bool{shelf.Path(site.SumsFile): true, shelf.Path(site.SumsSignature): true}
			}
			if ok {
				named[shelf][name] = f.store.Holds(file)
			}
		}
	}
	return named
}

// complete plans the rest, once the feed is as it will be pushed.
func (f *storedFeed) complete(ctx context.Context) error {
	// A release that waits for its push changes nothing of the site yet.
	if len(f.before) == 0 && len(f.gaining) == 0 || len(f.gaining) > 0 && f.isPostponed() {
		return nil
	}
	if err := f.markLosses(); err != nil || f.isPostponed() {
		return err
	}
	var outOfReach []string
	for _, release := range f.feed.Releases() {
		for _, sums := range site.StoredSumsOf(release) {
			var err error
			switch shelf, ours := f.shelfOf(sums.File); {
			case !ours && f.resign:
				outOfReach = append(outOfReach, release.Name())
			case ours && f.gaining[shelf]:
				err = f.addSums(shelf, sums)
			case ours && (f.resign || f.changing[shelf]):
				err = f.renewSums(ctx, shelf, sums)
			}
			if err != nil {
				return err
			}
		}
	}
	if len(outOfReach) > 0 {
		f.log.Warn("the checksums of version " + message.Some(slices.Compact(outOfReach)) +
			" keep their signatures, because they are in a store that is not set here")
	}
	return f.checkSameStore(ctx)
}

// checkSameStore refuses to delete or replace files in a store that is not the one at store-url, as after a typing
// error. The change would seem done, and the files would still be served. A release has checked its access already.
func (f *storedFeed) checkSameStore(ctx context.Context) error {
	for _, file := range f.before {
		shelf, ours := f.shelfOf(file)
		if !ours || len(f.gaining) > 0 || !f.changing[shelf] && len(f.plan.replacements) == 0 {
			continue
		}
		if has, err := f.store.Has(ctx, shelf.Path(file.Name())); has || err != nil {
			return err
		}
		if fetch.Exists(ctx, file.Href) {
			return hint.Errorf("the store %s does not have %s, which may still be served", f.store.Location, file.Href).
				Hint("See that the store setting names the place that store-url serves, and that this is mounted.")
		}
	}
	return nil
}

// markLosses has the shelves marked on which the feed no longer names a file.
func (f *storedFeed) markLosses() error {
	stays := map[string]bool{}
	for _, file := range f.feed.Stored() {
		stays[file.Href] = true
	}
	var left []string
	for _, file := range f.before {
		switch shelf, ours := f.shelfOf(file); {
		case stays[file.Href]:
		case f.store == nil:
			return hint.Errorf("%s is to be deleted from the store at %s, but no store is set here",
				file.Name(), file.Store).
				Hint("Say where that is: git config sweets.store STORE; git config sweets.store-url %s", file.Store)
		case !ours:
			left = append(left, file.Href)
		case f.isPostponed():
			return hint.Errorf("files are deleted from the store along with the push, so this cannot wait for one").
				Hint("Leave out --no-push.")
		case !f.changing[shelf]:
			f.changing[shelf] = true
			f.plan.marks = append(f.plan.marks, f.markOf(shelf, f.feed.URI()))
		}
	}
	if len(left) > 0 {
		f.log.Warn("these are in another store than the one that is set, so they are left for you to delete: " +
			message.AtMost(50, left))
	}
	return nil
}

// sumsObjects signs a shelf's checksum list.
func (f *storedFeed) sumsObjects(shelf site.Shelf, list []byte, replaces bool) ([]store.Object, error) {
	armoured, err := f.editor.SignSums(list)
	return []store.Object{
		{Path: shelf.Path(site.SumsFile), Size: int64(len(list)), Data: list, Replaces: replaces},
		{Path: shelf.Path(site.SumsSignature), Size: int64(len(armoured)), Data: armoured, Replaces: replaces},
	}, err
}

func (f *storedFeed) addSums(shelf site.Shelf, sums site.StoredSums) error {
	objects, err := f.sumsObjects(shelf, sums.List, shelf.Upload == "")
	f.plan.objects = append(f.plan.objects, objects...)
	return err
}

// renewSums has a list replaced after the push, unless it is up to date. Until then the old one serves.
func (f *storedFeed) renewSums(ctx context.Context, shelf site.Shelf, sums site.StoredSums) error {
	// What cannot be read is written again.
	list, armoured, _ := fetch.Place{}.ReadSums(ctx, "", sums)
	if bytes.Equal(list, sums.List) && f.editor.CanKeepSums(list, armoured) {
		return nil
	}
	objects, err := f.sumsObjects(shelf, sums.List, true)
	f.plan.replacements = append(f.plan.replacements, objects...)
	return err
}

// adviseOnRelease says if new archives do not go where the user may expect.
func (f *storedFeed) adviseOnRelease() {
	releases := f.feed.Releases()
	isOnBranch := func(file feed.File) bool { return file.Store == "" }
	switch {
	case len(f.added) > 0 && f.isPostponed():
		f.log.Note("archives go to the store along with the push, so only the commit and the tag are kept now")
	case len(f.added) > 0 && len(f.before) > 0 && !f.store.Holds(f.before[len(f.before)-1]):
		f.log.Warn("the version before is in the store at " + f.before[len(f.before)-1].Store +
			", but this one goes to " + string(f.store.URL) + "; correct the settings, or run git sweets store move")
	case f.store == nil && len(f.before) > 0 && slices.ContainsFunc(releases[len(releases)-1].Files(), isOnBranch):
		f.log.Warn("earlier versions are in the store at " + f.before[len(f.before)-1].Store +
			", but none is set here, so this one is on the branch; " +
			"set store and store-url, and run git sweets store move")
	}
}
