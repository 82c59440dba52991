package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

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
}

// Manifest lists what a published file of a checked feed unpacks to. It is nil if that cannot be told.
func (a Audit) Manifest(ctx context.Context, r *Report, file feed.File, root string) archive.Manifest {
	d := downloads{ctx: ctx, audit: a, address: site.AddressOf(r.Feed.URI()), report: &Report{Signers: r.Signers}}
	return d.checkArchive(feed.Archive{Href: file.Href, Size: file.Size, Extract: root}, file)
}

// checkRelease reads each file of a release once, however many implementations share it.
func (d downloads) checkRelease(release feed.Release) {
	records := map[string]feed.File{}
	for _, file := range release.Files() {
		records[file.Href] = file
	}
	manifests := map[feed.Archive]archive.Manifest{}
	read := map[string]bool{}
	for _, impl := range release.Implementations {
		var parts []archive.Manifest
		for _, a := range impl.Archives {
			if _, done := manifests[a]; !done {
				manifests[a], read[a.Href] = d.checkArchive(a, records[a.Href]), true
			}
			if manifests[a] != nil {
				parts = append(parts, manifests[a])
			}
		}
		switch {
		case impl.Digest == "" || len(impl.Archives) == 0:
			d.report.Notes = append(d.report.Notes, fmt.Sprintf("the digest of %s was not checked: it is not a sha256new of plain archives", impl.ID))
		case len(parts) == len(impl.Archives):
			if got := archive.Merge(parts...).Digest(); got != impl.Digest {
				d.report.Problem(d.subject(impl.Archives[0].Href), fmt.Errorf("%s unpacks to the digest %s, but the feed says %s", impl.ID, got, impl.Digest))
			}
		}
	}
	for _, file := range release.Files() {
		if !read[file.Href] {
			d.download(file.Href, file.Size, file.SHA256)
		}
	}
}

func (d downloads) subject(href string) string {
	if name, ok := d.address.Path(href); ok {
		return name
	}
	return href
}

// checkArchive returns nil if the archive could not be unpacked.
func (d downloads) checkArchive(a feed.Archive, record feed.File) archive.Manifest {
	file := d.download(a.Href, a.Size, record.SHA256)
	if file == "" {
		return nil
	}
	format, ok := archive.FormatOf(a.Type, a.Href)
	if !ok {
		d.report.Notes = append(d.report.Notes, fmt.Sprintf("%s was not unpacked: its type is not one that git-sweets writes", d.subject(a.Href)))
		return nil
	}
	manifest, err := archive.Scan(file, format, a.Extract)
	if err != nil {
		d.report.Problem(d.subject(a.Href), fmt.Errorf("it cannot be unpacked, so its digest is unknown: %w", err))
		return nil
	}
	return manifest
}

// download copies a file to the scratch directory and checks its size and, if
// one is given, its checksum. It returns the copy's path, or "" if there is no whole copy.
func (d downloads) download(href string, size int64, checksum string) string {
	file := filepath.Join(d.audit.Scratch, "download")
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
	if name, ok := d.address.Path(href); ok {
		return d.audit.Site.Open(name)
	}
	if len(d.report.Signers) == 0 {
		return nil, errors.New("it was not fetched: it is on another site, and only an untrusted feed names it")
	}
	return web.Get(d.ctx, href)
}
