package archive

import (
	"io"
	"io/fs"
	"path"
	"strings"
	"time"
)

// FS presents the files as a file system, in which a link never leads outside.
func (x Index) FS() fs.FS { return indexFS{x} }

type indexFS struct{ Index }

// find follows links, but for one at the end of the path unless follow is set.
func (x indexFS) find(op, name string, follow bool) (File, error) {
	if !fs.ValidPath(name) {
		return File{}, &fs.PathError{Op: op, Path: name, Err: fs.ErrInvalid}
	}
	if dir, err := x.Resolve(path.Dir(name)); err == nil && !follow {
		if i, found := x.search(path.Join(dir.Path, path.Base(name))); found {
			return x.files[i], nil
		}
	}
	f, err := x.Resolve(name)
	if err != nil {
		return f, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
	}
	return f, nil
}

func (x indexFS) Open(name string) (fs.File, error) {
	f, err := x.find("open", name, true)
	if err != nil {
		return nil, err
	}
	opened := openFile{io.NopCloser(strings.NewReader("")), fileInfo{path.Base(name), f}}
	if f.Mode.IsRegular() {
		opened.ReadCloser, _, err = f.Open()
	}
	return opened, err
}

func (x indexFS) Stat(name string) (fs.FileInfo, error) {
	f, err := x.find("stat", name, true)
	return fileInfo{path.Base(name), f}, err
}

func (x indexFS) Lstat(name string) (fs.FileInfo, error) {
	f, err := x.find("lstat", name, false)
	return fileInfo{path.Base(name), f}, err
}

func (x indexFS) ReadLink(name string) (string, error) {
	f, err := x.find("readlink", name, false)
	return f.Target, err
}

func (x indexFS) ReadDir(name string) ([]fs.DirEntry, error) {
	dir, err := x.find("readdir", name, true)
	if err != nil {
		return nil, err
	}
	var entries []fs.DirEntry
	for _, f := range x.Below(dir.Path) {
		first, _, nested := strings.Cut(strings.TrimPrefix(f.Path, dir.Path+"/"), "/")
		if nested {
			f = File{Mode: fs.ModeDir | 0o755}
		}
		if n := len(entries); n == 0 || entries[n-1].Name() != first {
			entries = append(entries, fs.FileInfoToDirEntry(fileInfo{first, f}))
		}
	}
	return entries, nil
}

type openFile struct {
	io.ReadCloser
	info fileInfo
}

func (f openFile) Stat() (fs.FileInfo, error) { return f.info, nil }

type fileInfo struct {
	name string
	file File
}

func (i fileInfo) Name() string       { return i.name }
func (i fileInfo) Mode() fs.FileMode  { return i.file.Mode }
func (i fileInfo) IsDir() bool        { return i.file.Mode.IsDir() }
func (i fileInfo) ModTime() time.Time { return time.Time{} }
func (i fileInfo) Sys() any           { return nil }

// Size is 0 for a file that cannot be opened. Reading it reports the error.
func (i fileInfo) Size() int64 {
	if !i.file.Mode.IsRegular() {
		return 0
	}
	content, size, err := i.file.Open()
	if err != nil {
		return 0
	}
	defer content.Close()
	return size
}
