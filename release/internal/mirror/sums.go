package mirror

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// sums fetches the checksum lists that are due: of releases that grew or shrank, and all when the keys have changed.
func (r *syncRun) sums(o *openedSource, f verifiedFeed, grown map[string]bool) ([]file, error) {
	var files []file
	for _, release := range f.Releases() {
		// A release that lost an architecture has a shorter list.
		shrunk := slices.ContainsFunc(f.Removals(), func(r feed.Removal) bool {
			return r.Covers(release.Version, r.Arch)
		})
		renewed := shrunk || f.entry != nil && !slices.Equal(f.entry.Pins, f.Pins)
		for _, list := range listsOf(f.home, release) {
			due := grown[release.Implementations[0].Version] || r.has(list.File.Href) && renewed
			if !due && !r.hasOnlyArchivesOf(release, list) {
				continue
			}
			got, err := r.readSums(o, f, release, list)
			// A mirror may lack a store's list, and the signed feed has the checksums anyway.
			if _, unread := errors.AsType[*fetch.Error](err); unread &&
				(!due || o.place.URL != f.home && f.isMirrored()) {
				continue
			} else if err != nil {
				return nil, err
			}
			files = append(files, got...)
		}
	}
	return files, nil
}

// hasOnlyArchivesOf reports whether the mirror lacks a store's list, but has
// what that lists. A git-sweets that knows no stores leaves it so.
func (r *syncRun) hasOnlyArchivesOf(release feed.Release, list site.StoredSums) bool {
	return list.File.Store != "" && !r.has(list.File.Href) &&
		slices.ContainsFunc(release.Files(), func(file feed.File) bool {
			return site.AddressOf(file.Href) == site.AddressOf(list.File.Href) && r.has(file.Href)
		})
}

// listsOf returns a release's checksum lists: the one on the branch, if it has files there, and those in stores.
func listsOf(home site.Address, release feed.Release) []site.StoredSums {
	lists := site.StoredSumsOf(release)
	if dir, want := site.SumsOf(home, release); dir != "" {
		at := func(name string) feed.File { return feed.File{Href: home.URL(path.Join(dir, name))} }
		lists = append(lists, site.StoredSums{File: at(site.SumsFile), Signature: at(site.SumsSignature), List: want})
	}
	return lists
}

// readSums returns a verified list, with its signature and the keys that made that.
func (r *syncRun) readSums(
	o *openedSource, f verifiedFeed, release feed.Release, sums site.StoredSums,
) ([]file, error) {
	var armoured []byte
	var err error
	// The feed says exactly what a list on the branch holds, so that is not fetched.
	list := sums.List
	if sums.File.Store == "" {
		armoured, err = o.place.Read(r.ctx, f.home, sums.Signature.Href, sign.MaxKeySize)
	} else {
		places := o.placesFor(f, sums.File)
		if o.place.URL == f.home {
			places = append(places, fetch.MirrorsOf(f.Feed)...)
		}
		for _, place := range places {
			if list, armoured, err = place.ReadSums(r.ctx, f.home, sums); err == nil {
				break
			}
		}
	}
	if err == nil {
		err = f.signed.VerifyStoredSums(f.Feed, release, sums, list, armoured, sign.Trust{Fingerprints: f.Pins})
	}
	if err != nil {
		name, _ := f.home.PathOf(sums.Signature)
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	files := []file{
		{name: site.UpstreamPath(sums.File.Href), data: list},
		{name: site.UpstreamPath(sums.Signature.Href), data: armoured},
	}
	signatures, _ := sign.ParseSignatures(armoured) // They have just been verified.
	for _, s := range signatures {
		files = append(files, f.keyFile(s.KeyID)...)
	}
	return files, nil
}
