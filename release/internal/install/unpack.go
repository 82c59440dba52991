package install

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
)

// unpack goes on to the next place when only the digest shows that a download was wrong.
func (o Options) unpack(ctx context.Context, c candidate, dir string) error {
	wanted, room := c.Downloads(), o.room(c)
	if downloadSize(c) > room {
		return hint.Errorf("the download is over the size limit of %d bytes", room).
			Hint("Raise that with --max-size.")
	}
	downloader := o.downloader(c.from)
	var failure error
	for ; len(downloader.Places) > 0; downloader.Places = downloader.Places[1:] {
		files, err := downloader.All(ctx, wanted)
		if disk.IsFull(err) {
			return err
		} else if err != nil {
			return cmp.Or[error](failure, hint.Errorf("cannot download %w", err).
				Hint("Nothing is installed. Run this again: it goes on from what has arrived."))
		}
		err = assemble.Into(ctx, c.Implementation, files, dir, room)
		// A download that is not at fault is kept for the next run.
		if ctx.Err() != nil || disk.IsFull(err) {
			return err
		}
		downloader.Discard(wanted...)
		if errors.Is(err, archive.ErrTooLarge) {
			return hint.Errorf("version %s unpacks to more than the size limit of %d bytes", c.name, room).
				Hint("If you expect that, raise it with --max-size.")
		} else if err == nil {
			return nil
		}
		failure = cmp.Or[error](failure, hint.Errorf("version %s: %w", c.name, err).
			Hint("Nothing is installed. Tell the publisher."))
		if err := os.RemoveAll(dir); err != nil {
			return err
		}
	}
	return failure
}

func (o Options) downloader(f loaded) fetch.Downloader {
	return fetch.Downloader{
		Home: site.AddressOf(f.URI()), Places: f.places, Dir: filepath.Join(o.cache, "downloads"), Log: o.Log,
	}
}

func downloadSize(c candidate) (total int64) {
	for _, file := range c.Downloads() {
		total += min(file.Size, archive.MaxRoom)
	}
	return total
}

// room is how many bytes a candidate may unpack to.
func (o Options) room(c candidate) int64 {
	return cmp.Or(o.MaxSize, archive.Room(downloadSize(c)))
}
