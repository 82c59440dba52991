package gitops

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
)

const (
	// maxDepth bounds the nesting of directories.
	maxDepth = 256
	// maxLinks bounds a chain of symbolic links, as Linux does.
	maxLinks = 40
	// maxLinkTarget bounds the text of one link.
	maxLinkTarget = 4096
)

// Tree is a tree object seen as a read-only file system. Symbolic links are
// followed while they stay inside it, and a submodule is an empty directory.
// An unreadable subtree is an error, where go-git's walkers would skip it.
type Tree struct {
	repo *Repo
	id   ID
	*treeCache
}

// treeCache holds the directories that were read.
type treeCache struct {
	mu   sync.Mutex
	dirs map[ID][]object.TreeEntry
}

// Tree opens a tree object. The zero ID is the empty tree.
func (r *Repo) Tree(id ID) *Tree {
	return &Tree{repo: r, id: id, treeCache: &treeCache{dirs: map[ID][]object.TreeEntry{}}}
}

// TreeOf opens the tree of a commit. The zero ID has the empty tree.
func (r *Repo) TreeOf(commit ID) (*Tree, error) {
	if commit.IsZero() {
		return r.Tree(ID{}), nil
	}
	c, err := r.Commit(commit)
	return r.Tree(c.Tree), err
}

// ID is the name of the tree object.
func (t *Tree) ID() ID { return t.id }

// entries lists one tree object, sorted by name.
func (t *Tree) entries(id ID, next ...ID) ([]object.TreeEntry, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if entries, ok := t.dirs[id]; ok || id.IsZero() {
		return entries, nil
	}
	encoded, err := t.repo.objects.load(id, plumbing.TreeObject, next...)
	if err != nil {
		return nil, err
	}
	var tree object.Tree
	if err := tree.Decode(encoded); err != nil {
		return nil, fmt.Errorf("tree %s: %w", id, err)
	}
	slices.SortFunc(tree.Entries, func(a, b object.TreeEntry) int { return strings.Compare(a.Name, b.Name) })
	t.dirs[id] = tree.Entries
	return tree.Entries, nil
}

// readAll reads every directory, a level at a time, so that git need not wait between them.
// It ignores errors: the caller meets them again when it reads that directory.
func (t *Tree) readAll() {
	queue, queued := []ID{t.id}, map[ID]bool{}
	for ; len(queue) > 0 && len(queued) < maxFiles; queue = queue[1:] {
		entries, _ := t.entries(queue[0], queue[1:min(len(queue), maxAhead)]...)
		for _, e := range entries {
			if id := ID(e.Hash); e.Mode == filemode.Dir && !queued[id] {
				queue, queued[id] = append(queue, id), true
			}
		}
	}
}

func (t *Tree) child(dir object.TreeEntry, name string) (object.TreeEntry, error) {
	if dir.Mode != filemode.Dir {
		return object.TreeEntry{}, fs.ErrNotExist
	}
	entries, err := t.entries(ID(dir.Hash))
	if err != nil {
		return object.TreeEntry{}, err
	}
	i, found := slices.BinarySearchFunc(entries, name, func(e object.TreeEntry, name string) int {
		return strings.Compare(e.Name, name)
	})
	if !found {
		return object.TreeEntry{}, fs.ErrNotExist
	}
	return entries[i], nil
}

// find walks to name. A link in the last place is followed only if follow is set.
func (t *Tree) find(name string, follow bool) (object.TreeEntry, error) {
	// Unlike fs.ValidPath, this lets names that are not UTF-8 through, so that
	// they can be reported.
	if !fs.ValidPath(strings.ToValidUTF8(name, "_")) {
		return object.TreeEntry{}, fs.ErrInvalid
	}
	trail := []object.TreeEntry{{Mode: filemode.Dir, Hash: plumbing.Hash(t.id)}}
	parts := strings.Split(name, "/")
	for links := 0; len(parts) > 0; {
		part := parts[0]
		parts = parts[1:]
		if part == "" || part == "." {
			continue
		}
		if part == ".." {
			if trail = trail[:len(trail)-1]; len(trail) == 0 {
				return object.TreeEntry{}, fs.ErrNotExist
			}
			continue
		}
		entry, err := t.child(trail[len(trail)-1], part)
		if err != nil {
			return object.TreeEntry{}, err
		}
		if entry.Mode != filemode.Symlink || len(parts) == 0 && !follow {
			trail = append(trail, entry)
			continue
		}
		target, err := t.repo.ReadBlob(ID(entry.Hash), maxLinkTarget)
		if err != nil {
			return object.TreeEntry{}, err
		}
		if links++; links > maxLinks || path.IsAbs(string(target)) {
			return object.TreeEntry{}, fs.ErrNotExist
		}
		parts = append(strings.Split(string(target), "/"), parts...)
	}
	found := trail[len(trail)-1]
	found.Name = path.Base(name)
	return found, nil
}

// Lookup returns the object at name without following a link there, or the
// zero ID if there is none.
func (t *Tree) Lookup(name string) (ID, error) {
	entry, err := t.find(name, false)
	if errors.Is(err, fs.ErrNotExist) {
		return ID{}, nil
	}
	return ID(entry.Hash), err
}

// Blob is Lookup for the file that a link there leads to.
func (t *Tree) Blob(name string) (ID, error) {
	entry, err := t.find(name, true)
	if err == nil && !fileMode(entry.Mode).IsRegular() {
		err = fs.ErrNotExist
	}
	return ID(entry.Hash), err
}

// Sub returns a directory as a tree of its own, which no link leads out of.
func (t *Tree) Sub(dir string) (*Tree, error) {
	entry, err := t.find(dir, false)
	if err == nil && entry.Mode != filemode.Dir {
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: dir, Err: err}
	}
	return &Tree{repo: t.repo, id: ID(entry.Hash), treeCache: t.treeCache}, nil
}

// Names lists the tree's files, links and submodules.
func (t *Tree) Names() ([]string, error) {
	if t.id.IsZero() {
		return nil, nil
	}
	out, err := t.repo.git("ls-tree", "-r", "-z", "--name-only", "--full-tree", t.id.String())
	return splitNUL(out), err
}

// Sized is a file's path and size.
type Sized struct {
	Path string
	Size int64
}

// Sizes lists the tree's files with their sizes.
func (t *Tree) Sizes() ([]Sized, error) {
	if t.id.IsZero() {
		return nil, nil
	}
	out, err := t.repo.git("ls-tree", "-r", "-z", "--long", "--full-tree", t.id.String())
	var files []Sized
	for _, entry := range splitNUL(out) {
		about, name, _ := strings.Cut(entry, "\t")
		size, _ := strconv.ParseInt(about[strings.LastIndexByte(about, ' ')+1:], 10, 64) // A submodule has none.
		files = append(files, Sized{name, size})
	}
	return files, err
}

var errTooDeep = fmt.Errorf("directories are nested more than %d deep", maxDepth)
