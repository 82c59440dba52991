// Package archive writes a list of files as an archive, reads one back, and
// computes the Zero Install digest on the way.
//
// The bytes written depend only on the list, the root and the time: not on the
// clock, zone, umask or number of cores.
package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
)

// File is a file, a symbolic link or an empty directory. Other directories are implied.
type File struct {
	Path string
	// Mode is 0644, 0755, a link's or a directory's.
	Mode   fs.FileMode
	Target string
	// Open returns a regular file's content and length. It may be called from any goroutine.
	Open func() (io.ReadCloser, int64, error)
}

// IsLink reports whether f is a symbolic link.
func (f File) IsLink() bool { return f.Mode&fs.ModeSymlink != 0 }

// Data makes a file that is held in memory.
func Data(name string, data []byte) File {
	return File{Path: name, Mode: 0o644, Open: func() (io.ReadCloser, int64, error) {
		return io.NopCloser(bytes.NewReader(data)), int64(len(data)), nil
	}}
}

// Read returns a file's content, refusing more than limit bytes.
func (f File) Read(limit int64) ([]byte, error) {
	content, size, err := f.Open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	defer content.Close()
	if size > limit {
		return nil, fmt.Errorf("%s has %d bytes, and the limit is %d", f.Path, size, limit)
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(content, data); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return data, nil
}

// byPath puts everything in a directory right after that directory.
func byPath(a, b string) int {
	for i := range min(len(a), len(b)) {
		switch {
		case a[i] == b[i]:
		case a[i] == '/':
			return -1
		case b[i] == '/':
			return 1
		default:
			return int(a[i]) - int(b[i])
		}
	}
	return len(a) - len(b)
}

func sorted(files []File) []File {
	return slices.SortedFunc(slices.Values(files), func(a, b File) int { return byPath(a.Path, b.Path) })
}

// checkNames refuses what Zero Install cannot put in a manifest, and lists
// that no file system could hold. files must be sorted.
func checkNames(files []File) error {
	for i, f := range files {
		var previous File
		if i > 0 {
			previous = files[i-1]
		}
		err := recipe.CheckFileName(f.Path)
		// The directories that it shares with the previous file have been checked.
		for dir := path.Dir(f.Path); err == nil && dir != "." && !strings.HasPrefix(previous.Path, dir+"/"); dir = path.Dir(dir) {
			err = recipe.CheckFileName(dir)
		}
		if i > 0 && !previous.Mode.IsDir() && strings.HasPrefix(f.Path+"/", previous.Path+"/") {
			err = fmt.Errorf("it collides with the file %q", previous.Path)
		}
		if err != nil {
			return fmt.Errorf("%q: %w\nRename it, or leave it out with export-ignore in .gitattributes.", f.Path, err)
		}
	}
	return nil
}

// Index finds files in a list by path.
type Index struct {
	files []File
}

// NewIndex indexes a list.
func NewIndex(files []File) Index { return Index{sorted(files)} }

func (x Index) search(name string) (int, bool) {
	return slices.BinarySearchFunc(x.files, name, func(f File, name string) int { return byPath(f.Path, name) })
}

// Below returns what is inside a directory, at any depth.
func (x Index) Below(dir string) []File {
	if dir == "." {
		return x.files
	}
	start, _ := x.search(dir + "/")
	end := start
	for end < len(x.files) && strings.HasPrefix(x.files[end].Path, dir+"/") {
		end++
	}
	return x.files[start:end]
}

// Why a link leads nowhere.
var (
	ErrEscapes  = errors.New("leaves the project")
	ErrDangling = errors.New("points at nothing that is shipped")
)

// Resolve follows the links in a path and returns the file or directory it ends at.
func (x Index) Resolve(name string) (File, error) {
	const maxLinks = 40
	at := File{Path: ".", Mode: fs.ModeDir}
	parts := strings.Split(name, "/")
	for links := 0; len(parts) > 0; {
		next := path.Join(at.Path, parts[0])
		parts = parts[1:]
		i, found := x.search(next)
		switch {
		case !at.Mode.IsDir():
			return File{}, ErrDangling
		case next == "..":
			return File{}, ErrEscapes
		case next == "." || !found && i < len(x.files) && strings.HasPrefix(x.files[i].Path, next+"/"):
			at = File{Path: next, Mode: fs.ModeDir}
		case !found || links == maxLinks:
			return File{}, ErrDangling
		case !x.files[i].IsLink():
			at = x.files[i]
		case path.IsAbs(x.files[i].Target):
			return File{}, ErrEscapes
		default:
			links++
			parts = append(strings.Split(x.files[i].Target, "/"), parts...)
		}
	}
	return at, nil
}
