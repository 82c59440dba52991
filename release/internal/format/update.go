package format

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// Update adds to the attachment on a site's draft, or only signs it afresh.
type Update struct {
	Draft   *site.Draft
	Address site.Address
	Signers []sign.Signer
	Recipe  *recipe.Recipe
	// Feed is about to be signed, and Published is its record so far.
	Feed      *feed.Feed
	Published feed.Attachment
	// Built is the directory that Output.Attach made, or "".
	Built string
	// Scratch is a directory to work in.
	Scratch string
	Log     message.Log
}

// publishedFiles lists the published repository, which is in dir of the site.
func (u Update) publishedFiles(dir string) ([]feed.File, error) {
	list, err := u.Draft.Recorded(dir+site.AttachmentList, u.Published.List)
	if err != nil {
		return nil, err
	}
	return u.Published.Files(list)
}

// restore copies the published repository, which is in dir of the site, to disk.
// It takes only what the signed feed vouches for, since all of it is about to be signed again.
func (u Update) restore(dir, to string) error {
	if !u.Published.Exists() {
		return nil
	}
	files, err := u.publishedFiles(dir)
	if err != nil {
		return err
	}
	for _, file := range files {
		into := filepath.Dir(filepath.Join(to, strings.TrimPrefix(file.Href, u.Published.Repository())))
		if err := os.MkdirAll(into, 0o777); err != nil {
			return err
		}
		if _, err := u.Draft.Save(u.Address, file, into); err != nil {
			return err
		}
	}
	return nil
}

// putFiles copies the files of a repository on disk into dir of the site,
// with their list and in place of any others, and returns the list's record.
func (u Update) putFiles(dir, from string, files []archive.File) (feed.File, error) {
	var list []byte
	kept := map[string]bool{}
	for _, file := range files {
		size, sum, err := disk.Sum(filepath.Join(from, file.Path))
		if err := cmp.Or(err, u.Draft.PutFile(dir+file.Path, filepath.Join(from, file.Path))); err != nil {
			return feed.File{}, err
		}
		list, kept[dir+file.Path] = append(list, feed.ListLine(file.Path, size, sum)...), true
	}
	name := dir + site.AttachmentList
	return feed.FileOf(u.Address.URL(name), list),
		cmp.Or(u.Draft.RemoveBelow(path.Clean(dir), kept), u.Draft.Put(name, list))
}
