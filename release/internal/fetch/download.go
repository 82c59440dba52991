package fetch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// Downloader gets the files that one feed names.
type Downloader struct {
	// Home is the feed's own site. Places are tried in order.
	Home   site.Address
	Places []Place
	// Dir keeps downloads, whole or not, so that a later run goes on from there.
	Dir string
	// KeepWrong leaves a file at its Path though it is not the one that the feed names.
	KeepWrong bool
	Log       message.Log
}

// Files maps the address of each download to its copy on disk.
type Files map[string]string

// Error is a download that failed.
type Error struct {
	// From is the URL or the path that was read.
	From string
	Err  error
}

func (e *Error) Error() string { return message.Redact(e.From) + ": " + e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// WrongFile is the error for a download whose size or checksum is not what the feed says.
type WrongFile struct {
	// Got has the size and the checksum of what arrived. Of a longer file, that is only one byte too many.
	Want, Got feed.File
}

func (e *WrongFile) Error() string {
	if e.Got.Size != e.Want.Size {
		return fmt.Sprintf("it is not the file that the feed names: its size is not %d bytes", e.Want.Size)
	}
	return "it is not the file that the feed names: its SHA-256 checksum differs"
}

// Path is where a file is kept.
func (d Downloader) Path(file feed.File) string {
	name := sha256.Sum256(fmt.Append(nil, file.Href, " ", file.Size, " ", file.SHA256))
	return filepath.Join(d.Dir, hex.EncodeToString(name[:16]))
}

// All gets each of some files, and stops at the first that fails.
func (d Downloader) All(ctx context.Context, wanted []feed.File) (Files, error) {
	files := Files{}
	for _, file := range wanted {
		if err := d.Get(ctx, file); err != nil {
			return nil, err
		}
		files[file.Href] = d.Path(file)
	}
	return files, nil
}

// Discard removes downloads that are used up, or wrong.
func (d Downloader) Discard(files ...feed.File) {
	for _, file := range files {
		_ = os.Remove(d.Path(file))
	}
}

// Get downloads a file to its Path from the first place that has it right: with its size, and any checksum.
func (d Downloader) Get(ctx context.Context, file feed.File) error {
	if file.Size < 0 || file.Size > archive.MaxUnpacked {
		const limit = archive.MaxUnpacked >> 30
		return &Error{file.Href, fmt.Errorf("the feed gives it no size, or one over the limit of %d GiB", limit)}
	}
	if err := cmp.Or(ctx.Err(), os.MkdirAll(d.Dir, 0o777)); err != nil {
		return err
	}
	var failure error
	for _, place := range d.Places {
		for _, from := range place.locate(d.Home, file.Href) {
			if failure != nil && from.files == nil && !errors.Is(failure, fs.ErrNotExist) {
				d.Log.Warn(fmt.Sprintf("%v; trying %s", failure, message.Redact(from.name)))
			}
			err := d.getFrom(ctx, from, file)
			if err == nil || ctx.Err() != nil {
				return ctx.Err()
			} else if disk.IsFull(err) {
				return &Error{from.name, err}
			}
			// "Not found" at a later place does not replace a more telling error from an earlier one.
			if failure == nil || !errors.Is(err, fs.ErrNotExist) {
				failure = &Error{from.name, err}
			}
		}
	}
	return cmp.Or[error](failure, &Error{file.Href, fs.ErrNotExist})
}

// getFrom tries one location. What arrived before a failure is kept, unless it is known to be wrong.
func (d Downloader) getFrom(ctx context.Context, from location, file feed.File) error {
	out, err := os.OpenFile(d.Path(file), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	t := transfer{from: from, want: file, out: out, log: d.Log}
	if t.have, err = out.Seek(0, io.SeekEnd); err == nil {
		inherited := t.have > 0
		// The resumed part, from an earlier run or another place, may be what is wrong. Start again from zero.
		if err = t.finish(ctx); isWrong(err) && inherited {
			if t.have, err = 0, out.Truncate(0); err == nil {
				err = t.finish(ctx)
			}
		}
	}
	err = cmp.Or(err, out.Close())
	if isWrong(err) && !d.KeepWrong || !isWrong(err) && err != nil && t.have == 0 {
		d.Discard(file)
	}
	return err
}

func isWrong(err error) bool { return errors.As(err, new(*WrongFile)) }

// Download gets one file from its own address into a directory, and returns its path.
func Download(ctx context.Context, file feed.File, dir string) (string, error) {
	d := Downloader{Places: []Place{{}}, Dir: dir}
	return d.Path(file), d.Get(ctx, file)
}
