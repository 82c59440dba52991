// Package archive writes a list of files as an archive, reads one back, and
// computes the Zero Install digest on the way.
//
// The bytes written depend only on the list, the root and the time: not on the
// clock, zone, umask or number of cores.
package archive

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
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

// CheckNames refuses a list that Write would.
func CheckNames(files []File) error { return checkNames(sorted(files)) }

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
		checked := func(dir string) bool { return dir == "." || strings.HasPrefix(previous.Path, dir+"/") }
		for dir := path.Dir(f.Path); err == nil && !checked(dir); dir = path.Dir(dir) {
			err = recipe.CheckFileName(dir)
		}
		if i > 0 && !previous.Mode.IsDir() && strings.HasPrefix(f.Path+"/", previous.Path+"/") {
			err = fmt.Errorf("it collides with the file %q", previous.Path)
		}
		if err != nil {
			return hint.Errorf("%q: %w", f.Path, err).
				Hint("Rename it, or leave it out with export-ignore in .gitattributes.")
		}
	}
	return nil
}

// Inside returns the files below a directory, with paths from there.
func Inside(files []File, dir string) []File {
	var below []File
	for _, f := range files {
		if rest, ok := strings.CutPrefix(f.Path, dir+"/"); ok || dir == "." {
			f.Path = rest
			below = append(below, f)
		}
	}
	return below
}
