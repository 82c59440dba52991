package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"git-sweets/release/internal/retrieve"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/web"
)

// plain drops the path from an error, for a report that names it already.
func plain(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("it is missing")
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}

// downloads checks the files of one feed.
type downloads struct {
	ctx     context.Context
	audit   Audit
	address site.Address
	report  *Report
	// partial is set for a mirror that leaves out some versions.
	partial bool
}

// Manifest lists what a published file of a checked feed unpacks to. It is nil if that cannot be told.
func (a Audit) Manifest(ctx context.Context, r *Report, file feed.File, root string) archive.Manifest {
	d := downloads{ctx: ctx, audit: a, address: site.AddressOf(r.Feed.URI()), report: &Report{Signers: r.Signers}}
	format, _ := archive.FormatOf("", file.Href)
	manifest, _ := archive.Scan(d.download(filepath.Join(a.Scratch, "published"), file), format, root)
	return manifest
}

// checkRelease reads each file of a release once, however many implementations
// share it. It reports false if the site is a mirror that leaves the release out.
func (d downloads) checkRelease(release feed.Release) (present bool) {
	files, checker := retrieve.Files{}, retrieve.Checker{Scratch: d.audit.Scratch}
	for _, impl := range release.Implementations {
		published, whole := impl.Published(), true
		if d.partial && slices.ContainsFunc(published, d.lacks) {
			continue
		}
		present = true
		for _, file := range published {
			if _, done := files[file.Href]; !done {
				files[file.Href] = d.download(filepath.Join(d.audit.Scratch, fmt.Sprint("download", len(files))), file)
			}
		}
		for _, file := range impl.Downloads() {
			whole = whole && files[file.Href] != ""
		}
		if err := retrieve.Supported(impl); err != nil {
			d.report.Notes = append(d.report.Notes, fmt.Sprintf("the digest of %s was not checked: %v", impl.ID, err))
		} else if !whole {
			continue
		} else if err := checker.Check(d.ctx, impl, files); err != nil {
			d.report.Problem(d.subject(impl.Steps()[0].Href), err)
		}
	}
	return present
}

// checkFlatpak checks every file of a Flatpak repository against the list that the feed vouches for.
func (d downloads) checkFlatpak(record feed.Flatpak) {
	if record.Version == "" {
		return
	}
	archives, scratch := d.report.Files, filepath.Join(d.audit.Scratch, "flatpak")
	defer func() { d.report.Files = archives }()
	if d.download(scratch, record.List) == "" {
		return
	}
	list, err := disk.ReadFile(scratch, feed.MaxSize)
	var files []feed.File
	if err == nil {
		files, err = record.Files(list)
	}
	if err != nil {
		d.report.Problem(d.subject(record.List.Href), err)
	}
	for _, file := range append(files, record.Ref) {
		d.download(scratch, file)
	}
	d.report.Notes = append(d.report.Notes, fmt.Sprintf("its Flatpak repository, at version %s, has %d files", record.Version, len(files)))
}

func (d downloads) lacks(file feed.File) bool {
	name, ok := site.Find(d.audit.Site, d.address, file.Href)
	if !ok {
		return true
	}
	f, err := d.audit.Site.Open(name)
	return err != nil || f.Close() != nil
}

func (d downloads) subject(href string) string {
	if name, ok := d.address.Path(href); ok {
		return name
	}
	return href
}

// download copies a published file to a path and checks its size and any
// checksum. It returns that path, or "" if there is no whole copy.
func (d downloads) download(file string, published feed.File) string {
	href, size, checksum := published.Href, published.Size, published.SHA256
	gotSize, gotSum, err := d.copyTo(file, href, size)
	if err != nil {
		d.report.Problem(d.subject(href), plain(err))
		return ""
	}
	d.report.Files++
	switch {
	case gotSize > size:
		d.report.Problem(d.subject(href), fmt.Errorf("its size is over the %d bytes that the feed says", size))
		return ""
	case gotSize < size:
		d.report.Problem(d.subject(href), fmt.Errorf("its size is %d bytes, but the feed says %d", gotSize, size))
	}
	if checksum != "" && gotSum != checksum {
		d.report.Problem(d.subject(href), fmt.Errorf("its SHA-256 checksum is %s, but the feed says %s", gotSum, checksum))
	}
	return file
}

func (d downloads) copyTo(file, href string, size int64) (int64, string, error) {
	source, err := d.open(href)
	if err != nil {
		return 0, "", err
	}
	defer source.Close()
	return disk.Save(file, source, min(size, archive.MaxUnpacked))
}

func (d downloads) open(href string) (io.ReadCloser, error) {
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	if name, ok := site.Find(d.audit.Site, d.address, href); ok {
		return d.audit.Site.Open(name)
	}
	if len(d.report.Signers) == 0 {
		return nil, errors.New("it was not fetched: it is on another site, and only an untrusted feed names it")
	}
	return web.Get(d.ctx, href)
}
