package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"git-sweets/recipe"
)

// Target is a directory being filled. No entry is ever written through a link,
// so none can land outside it.
type Target struct {
	root *os.Root
	// dirs are known to be real directories.
	dirs map[string]bool
	// Room is how many more bytes may be written.
	Room int64
}

// ErrTooLarge means that a Target has no more room.
var ErrTooLarge = errors.New("it unpacks to more than the size limit")

// NewTarget makes a directory if need be, and opens it.
func NewTarget(dir string) (*Target, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	return &Target{root: root, dirs: map[string]bool{".": true}, Room: MaxUnpacked}, err
}

// Close ends the writing.
func (t *Target) Close() error { return t.root.Close() }

func (t *Target) directory(name string) error {
	if t.dirs[name] {
		return nil
	}
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%q is outside the target", name)
	}
	if err := t.directory(path.Dir(name)); err != nil {
		return err
	}
	if info, err := t.root.Lstat(name); err == nil && !info.IsDir() {
		return fmt.Errorf("%q is a link or a file, and nothing may be unpacked through it", name)
	} else if err != nil {
		if err := errors.Join(t.root.Mkdir(name, 0o755), t.root.Chmod(name, 0o755)); err != nil {
			return err
		}
	}
	t.dirs[name] = true
	return nil
}

// Put writes an entry, over any file or link of that name.
func (t *Target) Put(e Entry) error {
	if e.Mode.IsDir() {
		return t.directory(e.Path)
	}
	if err := t.directory(path.Dir(e.Path)); err != nil {
		return err
	}
	if info, err := t.root.Lstat(e.Path); err == nil && info.IsDir() {
		return fmt.Errorf("%q is both a file and a directory", e.Path)
	} else if err == nil {
		if err := t.root.Remove(e.Path); err != nil {
			return err
		}
	}
	switch {
	case e.Mode&fs.ModeSymlink != 0:
		return t.root.Symlink(e.Target, e.Path)
	case e.SameAs == "":
		return t.write(e)
	}
	if info, err := t.root.Lstat(e.SameAs); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%q is a hard link to no file of the archive", e.Path)
	}
	return t.root.Link(e.SameAs, e.Path)
}

func (t *Target) write(e Entry) error {
	if t.Room -= e.Size; t.Room < 0 {
		return ErrTooLarge
	}
	f, err := t.root.OpenFile(e.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.CopyN(f, e.Content, e.Size)
	if err := errors.Join(err, f.Chmod(plainMode(e.Mode)), f.Close()); err != nil {
		return err
	}
	return t.root.Chtimes(e.Path, time.Unix(e.Time, 0), time.Unix(e.Time, 0))
}

// Rename moves a file or a directory.
func (t *Target) Rename(from, to string) error {
	if err := errors.Join(t.directory(path.Dir(from)), t.directory(path.Dir(to))); err != nil {
		return err
	}
	t.dirs = map[string]bool{".": true}
	return t.root.Rename(from, to)
}

// Remove deletes a file or a directory.
func (t *Target) Remove(name string) error {
	if err := t.directory(path.Dir(name)); err != nil {
		return err
	}
	t.dirs = map[string]bool{".": true}
	return t.root.RemoveAll(name)
}

// Unpack writes what is in the directory extract ("" for all) of the archive
// at a path into the directory dest ("" for the top).
func (t *Target) Unpack(ctx context.Context, file string, format recipe.Format, extract, dest string) error {
	found := extract == ""
	place := func(name string) (string, bool) {
		rest, inside := strings.CutPrefix(name+"/", path.Clean(extract)+"/")
		if extract == "" {
			rest, inside = name, true
		}
		return path.Join(".", dest, rest), inside
	}
	err := Walk(file, format, func(e Entry) error {
		var inside bool
		if e.Path, inside = place(e.Path); !inside || ctx.Err() != nil {
			return ctx.Err()
		}
		if found = true; e.SameAs != "" {
			e.SameAs, _ = place(e.SameAs)
		}
		return t.Put(e)
	})
	if err == nil && !found {
		return fmt.Errorf("it has no directory %q", extract)
	}
	return err
}

func (t *Target) putFile(f File, when time.Time) error {
	e := Entry{Path: f.Path, Mode: f.Mode, Target: f.Target, Time: when.Unix()}
	if f.Mode.IsRegular() {
		content, size, err := f.Open()
		if err != nil {
			return err
		}
		defer content.Close()
		e.Content, e.Size = content, size
	}
	return t.Put(e)
}
