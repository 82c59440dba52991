// Package filled makes a copy of a site that also holds the files of its store, for a bundle or a git mirror.
// They are under upstream/, where clients look in any mirror.
package filled

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

const subjectStart = "With the files of its store: the site at "

// Subject is that of a filled copy's commit.
func Subject(origin gitops.ID) string { return subjectStart + origin.String() }

// Origin returns the commit of the site of which a commit is a filled copy. Any other stands for itself.
func Origin(repo *gitops.Repo, id gitops.ID) gitops.ID {
	commit, _ := repo.Commit(id) // One that cannot be read has no subject.
	if text, isCopy := strings.CutPrefix(commit.Subject, subjectStart); isCopy {
		if origin, err := gitops.ParseID(text); err == nil {
			return origin
		}
	}
	return id
}

// Contents are the files that a site's feeds have in stores.
type Contents struct {
	Files []feed.File
	Sums  []site.StoredSums
}

// ContentsOf goes by what the feeds claim. A mirror has none, since it holds all that it wants.
func ContentsOf(tree *gitops.Tree) (c Contents, err error) {
	names, err := site.Feeds(tree)
	for _, name := range names {
		// A feed that cannot be read names no file.
		if data, _ := site.ReadFile(tree, name, feed.MaxSize); !feed.UsesStore(data) {
			continue
		}
		f, _ := site.Claimed(tree, name)
		if f == nil || site.Has(tree, site.UpstreamPath(f.URI())) {
			continue
		}
		c.Files = append(c.Files, slices.DeleteFunc(f.Stored(), func(file feed.File) bool {
			return file.SHA256 == ""
		})...)
		for _, release := range f.Releases() {
			c.Sums = append(c.Sums, site.StoredSumsOf(release)...)
		}
	}
	return c, err
}

// Paths lists where a filled copy has the contents.
func (c Contents) Paths() map[string]bool {
	paths := map[string]bool{site.FilledFile: true}
	for _, file := range c.Files {
		paths[site.UpstreamPath(file.Href)] = true
	}
	for _, sums := range c.Sums {
		paths[site.UpstreamPath(sums.File.Href)], paths[site.UpstreamPath(sums.Signature.Href)] = true, true
	}
	return paths
}

// ChangedSums leaves out the lists that an earlier filled copy has as they are. A change of keys may have renewed any.
func (c Contents) ChangedSums(now, before *gitops.Tree) []site.StoredSums {
	earlier, _ := ContentsOf(before) // What cannot be read spares nothing.
	changes, _ := now.Changes(before)
	if slices.ContainsFunc(changes, func(c gitops.Change) bool { return path.Ext(c.Path) == ".gpg" }) {
		return c.Sums
	}
	had := map[string][]byte{}
	for _, sums := range earlier.Sums {
		had[sums.File.Href] = sums.List
	}
	return slices.DeleteFunc(slices.Clone(c.Sums), func(s site.StoredSums) bool {
		return bytes.Equal(had[s.File.Href], s.List) && site.Has(before, site.UpstreamPath(s.File.Href))
	})
}

// Since leaves out the archives that a mirror has, at whatever address, if it has synced an earlier state of the site.
// The lists stay: they are small, and a mirror asks for all of them when keys change.
func (c Contents) Since(before *gitops.Tree) Contents {
	had := map[string]bool{}
	names, _ := site.Feeds(before) // What cannot be read spares nothing.
	for _, name := range names {
		releases, _ := site.Releases(before, name)
		for _, release := range releases {
			for _, file := range release.FilesAndDeltas() {
				had[file.SHA256] = true
			}
		}
	}
	c.Files = slices.DeleteFunc(slices.Clone(c.Files), func(file feed.File) bool { return had[file.SHA256] })
	return c
}

// Put downloads into dir the files that a draft lacks, and all the lists, checks them and puts them on the draft.
func (c Contents) Put(ctx context.Context, draft *site.Draft, dir string, log message.Log) error {
	downloader := fetch.Downloader{Places: []fetch.Place{{}}, Dir: dir, Log: log}
	for _, file := range c.Files {
		has, err := draft.Has(site.UpstreamPath(file.Href))
		if err == nil && !has {
			if err = downloader.Get(ctx, file); err == nil {
				err = draft.PutFile(site.UpstreamPath(file.Href), downloader.Path(file))
			}
		}
		if err != nil {
			return unreadable(err)
		}
	}
	for _, sums := range c.Sums {
		list, armoured, err := fetch.Place{}.ReadSums(ctx, "", sums)
		if _, unsigned := sign.ParseSignatures(armoured); err == nil && (unsigned != nil || !sums.CoveredBy(list)) {
			err = fmt.Errorf("%s is not the signed list that the feed calls for", sums.File.Href)
		}
		if err != nil {
			return unreadable(err)
		}
		if err := errors.Join(draft.Put(site.UpstreamPath(sums.File.Href), list),
			draft.Put(site.UpstreamPath(sums.Signature.Href), armoured)); err != nil {
			return err
		}
	}
	return draft.Put(site.FilledFile, []byte("This copy of the site holds the files of its store.\n"))
}

func unreadable(err error) error {
	return hint.Errorf("cannot copy from the site's store: %w", err).Hint("See what is wrong with: git sweets verify")
}
