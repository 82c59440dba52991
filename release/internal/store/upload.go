package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"sync/atomic"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
)

// Object is a file for the store.
type Object struct {
	Path string
	Size int64
	// Its content is Data or, if that is nil, the file that Stage puts in a directory or finds elsewhere.
	Data  []byte
	Stage func(dir string) (string, error)
	// SHA256 is set if the store may have the file already. That copy is then checked and kept.
	SHA256 string
	// Replaces is set for a checksum list, or its signature, that takes the place of one.
	Replaces bool
}

// atOnce is how many files are sent side by side.
const atOnce = 4

// Upload writes objects, and confirms that each can be read at the store's address.
func (s *Store) Upload(ctx context.Context, objects []Object, scratch string, log message.Log) error {
	const label = "uploading"
	var total int64
	var done atomic.Int64
	for _, o := range objects {
		total += o.Size
	}
	defer log.Progress(label, total, total)
	// A piece that is sent again is counted again.
	sent := func(n int) { log.Progress(label, min(done.Add(int64(n)), total-1), total) }
	return each(ctx, objects, func(ctx context.Context, o Object) error {
		dir, err := os.MkdirTemp(scratch, "")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		return s.upload(ctx, o, dir, sent)
	})
}

func (s *Store) upload(ctx context.Context, o Object, dir string, sent func(int)) error {
	if o.SHA256 != "" {
		if has, err := s.Has(ctx, o.Path); err != nil {
			return err
		} else if has {
			defer sent(int(o.Size))
			return s.checkPresent(ctx, o, dir)
		}
	}
	content := sectionOf(o.Data)
	if o.Data == nil {
		name, err := o.Stage(dir)
		if err != nil {
			return err
		}
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		content = io.NewSectionReader(file, 0, o.Size)
	}
	if err := s.service.put(ctx, o.Path, content, sent); err != nil {
		return s.failure("write "+path.Base(o.Path)+" to", err)
	}
	// A cache may go on serving the list that a checksum list replaces.
	if o.Replaces {
		return nil
	}
	return s.confirm(ctx, o.Path, content)
}

// checkPresent reads all of a copy that this run did not write.
func (s *Store) checkPresent(ctx context.Context, o Object, dir string) error {
	file := s.URL.Stored(o.Path)
	file.Size, file.SHA256 = o.Size, o.SHA256
	_, err := fetch.Download(ctx, file, dir)
	if errors.As(err, new(*fetch.WrongFile)) {
		return hint.Errorf("the store has another file at %s, which is not overwritten", file.Href).
			Hint("If another site uses this store, give each its own prefix. If not, delete that file.")
	} else if err != nil {
		return s.unreadable(err)
	}
	return nil
}

// settleTimes are the waits for a file that is not served yet, as from a share that caches its directories.
var settleTimes = []time.Duration{200 * time.Millisecond, time.Second, 2 * time.Second}

func (s *Store) confirm(ctx context.Context, name string, content *io.SectionReader) error {
	address := s.URL.Stored(name).Href
	err := fetch.Confirm(ctx, address, content)
	for i := 0; i < len(settleTimes) && errors.Is(err, fs.ErrNotExist); i++ {
		time.Sleep(settleTimes[i])
		err = fetch.Confirm(ctx, address, content)
	}
	if err != nil {
		return s.unreadable(&fetch.Error{From: address, Err: err})
	}
	return nil
}

func (s *Store) unreadable(err error) error {
	return hint.Errorf("what is written to the store %s cannot be read at its store-url: %w", s.Location, err).
		Hint("See that store-url is the address of that very place, and that anyone may read there.")
}
