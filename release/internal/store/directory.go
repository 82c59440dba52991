package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"syscall"
)

// directory is a store on disk, such as a web root or a mounted share.
type directory string

func (d directory) path(name string) string {
	return filepath.Join(string(d), filepath.FromSlash(name))
}

func (d directory) advice() string {
	return "See that " + string(d) + " is there, and that you may write to it."
}

// check allows for a store that is yet to be made, but not for its parent: that may be a share that is not mounted.
func (d directory) check(context.Context) error {
	info, err := os.Stat(string(d))
	if errors.Is(err, fs.ErrNotExist) {
		info, err = os.Stat(filepath.Dir(string(d)))
	}
	if err == nil && !info.IsDir() {
		err = errors.New("it is not a directory")
	}
	return err
}

func (d directory) put(ctx context.Context, name string, content *io.SectionReader, sent func(int)) error {
	if err := d.check(ctx); err != nil {
		return err
	}
	temporary := d.path(name) + "." + rand.Text()[:8] + "~"
	out, err := create(temporary)
	if err != nil {
		return err
	}
	defer os.RemoveAll(temporary)
	const piece = 4 << 20
	for offset := int64(0); offset < content.Size() && err == nil; offset += piece {
		var n int64
		n, err = io.Copy(out, io.NewSectionReader(content, offset, piece))
		sent(int(n))
		err = cmp.Or(err, ctx.Err())
	}
	if err := cmp.Or(err, out.Sync(), out.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, d.path(name))
}

// create makes a new file and its directories. Another run may remove one of those while it is still empty.
func create(name string) (out *os.File, err error) {
	for range 10 {
		if err = os.MkdirAll(filepath.Dir(name), 0o777); err == nil {
			out, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return out, err
}

func (d directory) has(_ context.Context, name string) (bool, error) {
	_, err := os.Lstat(d.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

func (d directory) list(ctx context.Context, dir string, deep bool) ([]entry, error) {
	if err := d.check(ctx); err != nil {
		return nil, err
	}
	var entries []entry
	err := fs.WalkDir(os.DirFS(string(d)), dir, func(name string, found fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = found.Info()
		}
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case !info.IsDir():
			entries = append(entries, entry{name, info.ModTime()})
		case !deep && name != dir:
			return fs.SkipDir
		}
		return nil
	})
	return entries, err
}

// remove also takes the directories that the file leaves empty.
func (d directory) remove(_ context.Context, name string) error {
	if err := os.Remove(d.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		// Unlike os.Remove, this leaves a link to a directory alone. It fails for one that is not empty.
		_ = syscall.Rmdir(d.path(dir))
	}
	return nil
}

// abort has nothing to do, since list shows the temporary files.
func (directory) abort(context.Context, string) error { return nil }
