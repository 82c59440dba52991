package mirror

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops"
	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/icon"
)

// file is verified content for a place on the mirror's branch: in data, or on disk at path.
type file struct {
	name, path string
	data       []byte
}

func (f file) put(draft *site.Draft) error {
	if f.path != "" {
		return draft.PutFile(f.name, f.path)
	}
	return draft.Put(f.name, f.data)
}

func (r *syncRun) has(address string) bool {
	has, _ := r.draft.Has(site.UpstreamPath(address)) // A file that cannot be looked up is fetched again.
	return has
}

// gather downloads and verifies all that the mirror is to keep of a feed and does not have.
func (r *syncRun) gather(o *openedSource, f verifiedFeed, old *feed.Feed, result *Result) ([]file, error) {
	files := []file{{name: site.UpstreamPath(f.URI()), data: f.signed.Raw}}
	for _, id := range f.KeyIDs {
		files = append(files, f.keyFile(id)...)
	}
	archives, grown, err := r.archives(o, f, old, result)
	if err != nil {
		return nil, err
	}
	sums, err := r.sums(o, f, grown)
	if err != nil {
		return nil, err
	}
	if image := f.Metadata().Icon.Href; image != "" && (len(grown) > 0 || old == nil) {
		data, err := o.place.Read(r.ctx, f.home, image, site.MaxIcon)
		if err == nil && strings.EqualFold(path.Ext(image), ".svg") {
			data, err = inertIcon(data)
		}
		if err == nil && (!r.has(image) || site.IsIcon(f.home, image)) {
			files = append(files, file{name: site.UpstreamPath(image), data: data})
		}
	}
	repository, err := r.attachment(o, f, old)
	return slices.Concat(files, r.screenshots(o, f), archives, sums, repository, r.deltas(o, f, result)), err
}

// screenshots fetches those that the mirror lacks. One that is absent or wrong is only not shown.
func (r *syncRun) screenshots(o *openedSource, f verifiedFeed) (files []file) {
	for _, s := range f.Screenshots() {
		address := site.ScreenshotURL(f.Feed, s)
		if r.has(address) {
			continue
		}
		data, err := o.place.Read(r.ctx, f.home, address, site.MaxScreenshot)
		if err == nil && feed.FileOf(address, data).SHA256 == s.SHA256 {
			files = append(files, file{name: site.UpstreamPath(address), data: data})
		}
	}
	return files
}

// inertIcon keeps an SVG icon as it is served, unless it could run or load something. No signature covers it.
func inertIcon(svg []byte) ([]byte, error) {
	clean, removed, err := icon.Clean(svg)
	if len(removed) == 0 {
		return svg, err
	}
	return clean, nil
}

// keyFile is the key that is published beside the feed under an ID, if there is one.
func (f verifiedFeed) keyFile(id string) []file {
	key, err := f.signed.Key(id)
	if err != nil {
		return nil
	}
	// The two places differ for a feed whose name had to be changed, such as libstdc++6.xml.
	return []file{
		{name: site.UpstreamPath(f.home.URL(site.KeyPath("", id))), data: key},
		{name: site.KeyPath(site.UpstreamPath(f.URI()), id), data: key},
	}
}

func (r *syncRun) downloader(f verifiedFeed) fetch.Downloader {
	return fetch.Downloader{Home: f.home, Dir: r.downloads, Log: r.Log}
}

// archives gets the implementations that are new or incomplete, and says which versions have grown.
func (r *syncRun) archives(
	o *openedSource, f verifiedFeed, old *feed.Feed, result *Result,
) (files []file, grown map[string]bool, err error) {
	verified := map[string]bool{}
	if old != nil {
		for _, impl := range old.Implementations() {
			verified[impl.ID] = true
		}
	}
	for _, impl := range f.Implementations() {
		if err := assemble.Supported(impl); err != nil && !verified[impl.ID] {
			result.Notes = append(result.Notes,
				fmt.Sprintf("%s of %s is left out: %v", impl.ID, path.Base(f.URI()), err))
		}
	}
	downloader, grown := r.downloader(f), map[string]bool{}
	lacks := func(p feed.File) bool { return !r.has(p.Href) || f.stale[p.Href] }
	partial := sync.OnceValue(func() bool { return r.isPartial(o, f) })
	// One checker serves a version, whose implementations may share archives.
	checker, checking := &assemble.Checker{}, ""
	// The oldest comes first, so that each version can be made from the one before.
	all := fetch.Files{}
	for _, impl := range slices.Backward(r.state.kept(f.Feed)) {
		published := impl.Published()
		if verified[impl.ID] && !slices.ContainsFunc(published, lacks) {
			if err := r.checkArchivesUnchanged(o, f, published); err != nil {
				return nil, nil, err
			}
			continue
		}
		if impl.Version != checking {
			checker, checking = &assemble.Checker{Scratch: r.scratch}, impl.Version
		}
		for _, p := range slices.DeleteFunc(slices.Clone(published), func(p feed.File) bool { return !lacks(p) }) {
			if err := r.rebuild(o, f, impl.Version, p, all); disk.IsFull(err) {
				return nil, nil, err
			} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
				r.Log.Note(fmt.Sprintf("fetching all of %s, since its delta is of no use: %v", path.Base(p.Href), err))
			}
		}
		got, err := r.download(o, f, published)
		if errors.Is(err, fs.ErrNotExist) && partial() {
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		if err := checker.Check(r.ctx, impl, got); err != nil {
			// A download that is not at fault is kept for the next run.
			if r.ctx.Err() == nil && !disk.IsFull(err) {
				downloader.Discard(published...)
			}
			return nil, nil, err
		}
		grown[impl.Version] = true
		maps.Copy(all, got)
		for _, p := range published {
			if lacks(p) {
				files = append(files, file{name: site.UpstreamPath(p.Href), path: got[p.Href]})
			}
		}
	}
	return files, grown, nil
}

// download takes a file that the mirror has from the mirror alone, so that no other feed can replace it.
func (r *syncRun) download(o *openedSource, f verifiedFeed, wanted []feed.File) (fetch.Files, error) {
	all, downloader := fetch.Files{}, r.downloader(f)
	for _, p := range wanted {
		downloader.Places = []fetch.Place{o.place}
		if id, _ := r.base.Lookup(site.UpstreamPath(p.Href)); !id.IsZero() && !f.stale[p.Href] {
			downloader.Places[0] = fetch.Place{Files: r.base}
		} else if p.Store != "" && o.place.URL != downloader.Home {
			downloader.Places = o.placesFor(f, p)
		} else if _, onSite := downloader.Home.Path(p.Href); !onSite && o.place.URL != downloader.Home {
			downloader.Places = append(downloader.Places, fetch.Place{})
		} else if o.place.URL == downloader.Home {
			downloader.Places = append(downloader.Places, fetch.MirrorsOf(f.Feed)...)
		}
		if err := downloader.Get(r.ctx, p); err != nil {
			return nil, err
		}
		all[p.Href] = downloader.Path(p)
	}
	return all, nil
}

// isPartial reports whether a source is a mirror that leaves out some versions of a
// feed. That mark is unsigned, and so counts for nothing at the feed's own address.
func (r *syncRun) isPartial(o *openedSource, f verifiedFeed) bool {
	return o.place.URL != f.home && site.IsPartial(o.place.FS(r.ctx)) && f.isMirrored()
}

// checkArchivesUnchanged notices, where that costs nothing, an archive that changed under an unchanged feed.
func (r *syncRun) checkArchivesUnchanged(o *openedSource, f verifiedFeed, published []feed.File) error {
	tree, isGit := o.place.Files.(*gitops.Tree)
	for i := 0; isGit && i < len(published); i++ {
		name, ok := site.Find(tree, f.home, published[i].Href)
		theirs, _ := tree.Lookup(name)
		ours, _ := r.base.Lookup(site.UpstreamPath(published[i].Href))
		if ok && !theirs.IsZero() && !ours.IsZero() && theirs != ours {
			return fmt.Errorf("the archive %s has changed since it was published", name)
		}
	}
	return nil
}
