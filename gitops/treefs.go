package gitops

import (
	"io"
	"io/fs"
	"time"

	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Open implements fs.FS. Files are streamed, and can seek.
func (t *Tree) Open(name string) (fs.File, error) {
	entry, err := t.find(name, true)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	info := entryInfo{t, entry}
	if info.IsDir() {
		children, err := t.ReadDir(name)
		return &treeDir{info, children}, err
	}
	reader, err := t.repo.objects.open(ID(entry.Hash))
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return &treeFile{info: sizedInfo{info, reader.size}, reader: reader}, nil
}

// ReadDir implements fs.ReadDirFS.
func (t *Tree) ReadDir(name string) ([]fs.DirEntry, error) {
	dir, err := t.find(name, true)
	var entries []object.TreeEntry
	switch {
	case err != nil, dir.Mode == filemode.Submodule:
	case dir.Mode == filemode.Dir:
		entries, err = t.entries(ID(dir.Hash))
	default:
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: err}
	}
	list := make([]fs.DirEntry, len(entries))
	for i, entry := range entries {
		list[i] = entryInfo{t, entry}
	}
	return list, nil
}

// Stat implements fs.StatFS.
func (t *Tree) Stat(name string) (fs.FileInfo, error) { return t.stat(name, true) }

// Lstat implements fs.ReadLinkFS.
func (t *Tree) Lstat(name string) (fs.FileInfo, error) { return t.stat(name, false) }

func (t *Tree) stat(name string, follow bool) (fs.FileInfo, error) {
	entry, err := t.find(name, follow)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return entryInfo{t, entry}, nil
}

// ReadLink implements fs.ReadLinkFS.
func (t *Tree) ReadLink(name string) (string, error) {
	entry, err := t.find(name, false)
	var target []byte
	if err == nil && entry.Mode != filemode.Symlink {
		err = fs.ErrInvalid
	} else if err == nil {
		target, err = t.repo.ReadBlob(ID(entry.Hash), maxLinkTarget)
	}
	if err != nil {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: err}
	}
	return string(target), nil
}

// entryInfo is both the fs.DirEntry and the fs.FileInfo of a tree entry.
type entryInfo struct {
	tree  *Tree
	entry object.TreeEntry
}

func (e entryInfo) Name() string               { return e.entry.Name }
func (e entryInfo) Mode() fs.FileMode          { return fileMode(e.entry.Mode) }
func (e entryInfo) Type() fs.FileMode          { return e.Mode().Type() }
func (e entryInfo) IsDir() bool                { return e.Mode().IsDir() }
func (e entryInfo) ModTime() time.Time         { return time.Time{} }
func (e entryInfo) Sys() any                   { return nil }
func (e entryInfo) Info() (fs.FileInfo, error) { return e, nil }

// Size asks git, so that those who need only a mode do not pay for it.
func (e entryInfo) Size() int64 {
	if e.IsDir() {
		return 0
	}
	reader, err := e.tree.repo.objects.open(ID(e.entry.Hash))
	if err != nil {
		return 0
	}
	defer reader.Close()
	return reader.size
}

type sizedInfo struct {
	entryInfo
	size int64
}

func (s sizedInfo) Size() int64 { return s.size }

func fileMode(mode filemode.FileMode) fs.FileMode {
	switch mode {
	case filemode.Dir, filemode.Submodule:
		return fs.ModeDir | 0o755
	case filemode.Symlink:
		return fs.ModeSymlink | 0o777
	case filemode.Executable:
		return 0o755
	default:
		return 0o644
	}
}

// treeFile is an open blob. Git streams only forwards, so a seek is carried
// out at the next read, by skipping or by starting again.
type treeFile struct {
	info   sizedInfo
	reader *objectReader
	offset int64
}

func (f *treeFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *treeFile) Close() error               { return f.reader.Close() }

func (f *treeFile) Read(p []byte) (int, error) {
	if f.offset >= f.info.size {
		return 0, io.EOF
	}
	if f.offset < f.reader.size-f.reader.left {
		_ = f.reader.Close()
		again, err := f.reader.store.open(f.reader.id)
		if err != nil {
			return 0, err
		}
		f.reader = again
	}
	if skip := f.offset - (f.reader.size - f.reader.left); skip > 0 {
		if _, err := io.CopyN(io.Discard, f.reader, skip); err != nil {
			return 0, err
		}
	}
	n, err := f.reader.Read(p)
	f.offset += int64(n)
	return n, err
}

func (f *treeFile) Seek(offset int64, whence int) (int64, error) {
	switch whence {
	case io.SeekCurrent:
		offset += f.offset
	case io.SeekEnd:
		offset += f.info.size
	}
	if offset < 0 {
		return 0, fs.ErrInvalid
	}
	f.offset = offset
	return offset, nil
}

type treeDir struct {
	info   entryInfo
	unread []fs.DirEntry
}

func (d *treeDir) Stat() (fs.FileInfo, error) { return d.info, nil }
func (d *treeDir) Close() error               { return nil }

func (d *treeDir) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: d.info.Name(), Err: fs.ErrInvalid}
}

func (d *treeDir) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(d.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(d.unread) {
		n = len(d.unread)
	}
	batch := d.unread[:n]
	d.unread = d.unread[n:]
	return batch, nil
}
