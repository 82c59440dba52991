package audit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// withoutPath drops the path from an error, for a report that names it already.
func withoutPath(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("it is missing")
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	if inner, ok := errors.AsType[*fetch.Error](err); ok {
		return inner.Err
	}
	return err
}

// downloads checks the files of one feed.
type downloads struct {
	ctx     context.Context
	audit   auditor
	address site.Address
	report  *Report
	// partial is set for a mirror that leaves out some versions.
	partial bool
}

// Manifest lists what a published file of a checked feed unpacks to. It is nil if that cannot be told.
func (a auditor) Manifest(ctx context.Context, r *Report, file feed.File, root string) archive.Manifest {
	a.mirrored = !a.Own
	d := downloads{ctx: ctx, audit: a, address: site.AddressOf(r.Feed.URI()), report: &Report{Signers: r.Signers}}
	format, _ := archive.FormatOf("", file.Href)
	defer d.downloader().Discard(file)
	manifest, _ := archive.Scan(d.download(file), format, root)
	return manifest
}

// checkRelease reads each file of a release once, however many implementations
// share it. It reports false if the site is a mirror that leaves the release out.
func (d downloads) checkRelease(release feed.Release) (present bool) {
	files, checker := fetch.Files{}, assemble.Checker{Scratch: d.audit.Scratch}
	var sound []feed.Implementation
	for _, impl := range release.Implementations {
		published, whole := impl.Published(), true
		if d.partial && slices.ContainsFunc(published, d.isAbsent) {
			continue
		}
		present = true
		for _, file := range published {
			if _, done := files[file.Href]; !done {
				files[file.Href] = d.download(file)
				defer d.downloader().Discard(file)
			}
		}
		for _, file := range impl.Downloads() {
			whole = whole && files[file.Href] != ""
		}
		if err := assemble.Supported(impl); err != nil {
			d.report.Notes = append(d.report.Notes, fmt.Sprintf("the digest of %s was not checked: %v", impl.ID, err))
		} else if !whole {
			continue
		} else if err := checker.Check(d.ctx, impl, files); err != nil {
			d.report.Problem(d.subject(impl.Steps()[0].Href), err)
		} else {
			sound = append(sound, impl)
		}
	}
	d.checkDeltas(sound)
	code := machineCode{files, map[string][]platform.Compiled{}}
	for _, impl := range sound {
		d.checkMachines(release, impl, code)
	}
	return present
}

// checkDeltas checks the size and the checksum of each delta. A mirror need not carry them.
func (d downloads) checkDeltas(implementations []feed.Implementation) {
	archives, seen := d.report.Files, map[feed.File]bool{}
	for _, impl := range implementations {
		for _, delta := range impl.Deltas() {
			if !seen[delta.File] && (!d.audit.mirrored || !d.isAbsent(delta.File)) {
				d.download(delta.File)
				d.downloader().Discard(delta.File)
			}
			seen[delta.File] = true
		}
	}
	d.report.Files = archives
}

// checkAttachment checks every file of an attachment against the list that the feed vouches for.
func (d downloads) checkAttachment(record feed.Attachment) {
	if !record.Exists() {
		return
	}
	archives := d.report.Files
	defer func() { d.report.Files = archives }()
	defer d.downloader().Discard(record.List)
	listFile := d.download(record.List)
	if listFile == "" {
		return
	}
	list, err := disk.ReadFile(listFile, site.MaxList)
	var files []feed.File
	if err == nil {
		files, err = record.Files(list)
	}
	if err != nil {
		d.report.Problem(d.subject(record.List.Href), err)
	}
	for _, file := range append(files, record.Entry) {
		d.download(file)
		d.downloader().Discard(file)
	}
	d.report.Notes = append(d.report.Notes,
		fmt.Sprintf("its %s repository, at version %s, has %d files", record.Name(), record.Version, len(files)))
}

func (d downloads) isAbsent(file feed.File) bool {
	name, ok := d.audit.findFile(d.address, file)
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

// downloader keeps a wrong file too, so that all that is wrong with it can be told.
func (d downloads) downloader(places ...fetch.Place) fetch.Downloader {
	return fetch.Downloader{Home: d.address, Places: places, Dir: d.audit.Scratch, KeepWrong: true}
}

// download gets a published file, and reports a wrong size or checksum.
// It returns the path of the copy, or "" if there is no whole one.
func (d downloads) download(file feed.File) string {
	subject, place := d.subject(file.Href), fetch.Place{}
	if _, onSite := d.audit.findFile(d.address, file); onSite {
		place.Files = d.audit.files()
	} else if len(d.report.Signers) == 0 {
		d.report.Problem(subject,
			errors.New("it was not fetched: it is on another site, and only an untrusted feed names it"))
		return ""
	}
	err := d.downloader(place).Get(d.ctx, file)
	if disk.IsFull(err) {
		err = errors.New("it was not checked, because the disk with the temporary directory is full")
	}
	wrong, arrived := errors.AsType[*fetch.WrongFile](err)
	if err != nil && !arrived {
		d.report.Problem(subject, withoutPath(err))
		return ""
	}
	d.report.Files++
	if wrong != nil && wrong.Got.Size > file.Size {
		d.report.Problem(subject, fmt.Errorf("its size is over the %d bytes that the feed says", file.Size))
		return ""
	}
	if wrong != nil && wrong.Got.Size < file.Size {
		d.report.Problem(subject, fmt.Errorf("its size is %d bytes, but the feed says %d", wrong.Got.Size, file.Size))
	}
	if wrong != nil && file.SHA256 != "" && wrong.Got.SHA256 != file.SHA256 {
		d.report.Problem(subject,
			fmt.Errorf("its SHA-256 checksum is %s, but the feed says %s", wrong.Got.SHA256, file.SHA256))
	}
	return d.downloader().Path(file)
}
