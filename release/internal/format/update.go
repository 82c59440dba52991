package format

import (
	"cmp"
	"os"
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
	Draft     *site.Draft
	Address   site.Address
	Signers   []sign.Signer
	Recipe    *recipe.Recipe
	Published feed.Attachment
	// Built is the directory that Output.Attach made for the machine Arch, or "".
	Built, Arch string
	// Scratch is a directory to work in.
	Scratch string
	Log     message.Log
}

// restore copies the published repository, which is in dir of the site, to disk.
// It takes only what the signed feed vouches for, since all of it is about to be signed again.
func (u Update) restore(dir, to string) error {
	if !u.Published.Exists() {
		return nil
	}
	list, err := u.Draft.Recorded(dir+site.AttachmentList, u.Published.List)
	if err != nil {
		return err
	}
	files, err := u.Published.Files(list)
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
// with their list, and returns the list's record.
func (u Update) putFiles(dir, from string, files []archive.File) (feed.File, error) {
	var list []byte
	for _, file := range files {
		size, sum, err := disk.Sum(filepath.Join(from, file.Path))
		if err := cmp.Or(err, u.Draft.PutFile(dir+file.Path, filepath.Join(from, file.Path))); err != nil {
			return feed.File{}, err
		}
		list = append(list, feed.ListLine(file.Path, size, sum)...)
	}
	name := dir + site.AttachmentList
	return feed.FileOf(u.Address.URL(name), list), u.Draft.Put(name, list)
}
