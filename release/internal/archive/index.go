package archive

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
)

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

// ReadFirst returns a file from the first of the lists that has it, or nil.
func ReadFirst(name string, limit int64, lists ...[]File) ([]byte, error) {
	for i := 0; name != "" && i < len(lists); i++ {
		if f, err := NewIndex(lists[i]).Resolve(name); err == nil && f.Mode.IsRegular() {
			return f.Read(limit)
		}
	}
	return nil, nil
}
