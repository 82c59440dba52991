package retrieve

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
	"path"
	"path/filepath"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// Fetcher downloads the files of one feed.
type Fetcher struct {
	// Home is the feed's own site. Places are tried in order.
	Home   site.Address
	Places []Place
	// Dir keeps downloads, whole or not, so that a later run goes on from there.
	Dir string
	Log message.Log
}

// Path is where a file is kept.
func (f Fetcher) Path(file feed.File) string {
	name := sha256.Sum256(fmt.Append(nil, file.Href, " ", file.Size, " ", file.SHA256))
	return filepath.Join(f.Dir, hex.EncodeToString(name[:16]))
}

// All downloads files, and checks their sizes and any checksums.
func (f Fetcher) All(ctx context.Context, wanted []feed.File) (Files, error) {
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return nil, err
	}
	files := Files{}
	for _, file := range wanted {
		if err := f.one(ctx, file); err != nil {
			return nil, err
		}
		files[file.Href] = f.Path(file)
	}
	return files, nil
}

// Discard removes downloads that are used up, or wrong.
func (f Fetcher) Discard(files []feed.File) {
	for _, file := range files {
		_ = os.Remove(f.Path(file))
	}
}

func (f Fetcher) one(ctx context.Context, file feed.File) error {
	if file.Size < 0 || file.Size > archive.MaxUnpacked {
		return fmt.Errorf("%s: the feed gives it no size, or one over the limit of %d GiB", file.Href, archive.MaxUnpacked>>30)
	}
	var failure error
	for _, place := range f.Places {
		for _, s := range place.spots(f.Home, file.Href) {
			if failure != nil && s.files == nil && !errors.Is(failure, fs.ErrNotExist) {
				f.Log.Warn(fmt.Sprintf("%v; trying %s", failure, s.name))
			}
			err := f.from(ctx, s, file)
			if err == nil || ctx.Err() != nil {
				return cmp.Or(ctx.Err(), err)
			}
			// That a later place lacks the file says less than what was wrong with it before.
			if failure == nil || !errors.Is(err, fs.ErrNotExist) {
				failure = fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return cmp.Or(failure, fmt.Errorf("%s: %w", file.Href, fs.ErrNotExist))
}

var errWrong = errors.New("it is not the file that the feed names")

// from carries on for as long as each try gets further than the last.
func (f Fetcher) from(ctx context.Context, s spot, file feed.File) error {
	out, err := os.OpenFile(f.Path(file), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	defer out.Close()
	have, err := out.Seek(0, io.SeekEnd)
	for inherited := have > 0; err == nil; inherited = false {
		for best := int64(-1); have < file.Size && have > best && ctx.Err() == nil; {
			best = have
			if have, err = f.more(ctx, s, out, have, file); have == 0 {
				break
			}
		}
		if have < file.Size && err != nil {
			break
		}
		if err = check(out.Name(), file); err == nil {
			return out.Close()
		}
		have = 0
		// What an earlier try left may be the wrong part.
		if emptied := out.Truncate(0); inherited || emptied != nil {
			err = emptied
		}
	}
	if have == 0 {
		_ = os.Remove(out.Name())
	}
	return err
}

// more adds what one request brings, and returns how much there then is. It
// reads one byte past the size at most, so an endless answer does no harm.
func (f Fetcher) more(ctx context.Context, s spot, out *os.File, have int64, file feed.File) (int64, error) {
	content, start, err := s.open(ctx, have)
	if err != nil {
		return have, err
	}
	defer content.Close()
	if err := out.Truncate(start); err != nil {
		return have, err
	}
	counted := &counter{out: io.NewOffsetWriter(out, start), done: start, report: func(done int64) { f.Log.Progress(path.Base(file.Href), done, file.Size) }}
	defer counted.report(file.Size)
	_, err = io.Copy(counted, io.LimitReader(content, file.Size+1-start))
	return counted.done, err
}

type counter struct {
	out    io.Writer
	done   int64
	report func(int64)
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.out.Write(p)
	c.done += int64(n)
	c.report(c.done)
	return n, err
}

func check(name string, file feed.File) error {
	switch size, sum, err := disk.Sum(name); {
	case err != nil:
		return err
	case size != file.Size:
		return fmt.Errorf("%w: its size is not %d bytes", errWrong, file.Size)
	case file.SHA256 != "" && sum != file.SHA256:
		return fmt.Errorf("%w: its SHA-256 checksum differs", errWrong)
	}
	return nil
}
