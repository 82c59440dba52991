package archive

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base32"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
)

// Node is what Zero Install's digest knows of one file, link or directory.
type Node struct {
	Mode fs.FileMode
	// Hash and Size are those of a file's content or a link's text.
	Hash [sha256.Size]byte
	Size int64
	// Time is in seconds, and counts for files only.
	Time int64
}

func linkNode(target string) Node {
	return Node{Mode: fs.ModeSymlink, Hash: sha256.Sum256([]byte(target)), Size: int64(len(target))}
}

var dirNode = Node{Mode: fs.ModeDir}

// Manifest maps each path of an unpacked archive to its node.
type Manifest map[string]Node

// add records a node and the directories above it.
func (m Manifest) add(name string, node Node) {
	m[name] = node
	for dir := path.Dir(name); dir != "." && m[dir] != dirNode; dir = path.Dir(dir) {
		m[dir] = dirNode
	}
}

// Outline is the manifest of some files, with nothing but their modes.
func Outline(files []File) Manifest {
	m := make(Manifest, len(files))
	for _, f := range files {
		m.add(f.Path, Node{Mode: f.Mode})
	}
	return m
}

// Merge is the result of unpacking the archives one over the other.
func Merge(manifests ...Manifest) Manifest {
	merged := Manifest{}
	for _, m := range manifests {
		maps.Copy(merged, m)
	}
	return merged
}

// Differences lists the paths that are not the same in both.
func (m Manifest) Differences(other Manifest) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(Merge(m, other))), func(name string) bool {
		return m[name] == other[name]
	})
}

// Digest is the sha256new digest: the SHA-256, in base32, of these lines.
//
//	F HASH TIME SIZE NAME    a file; X if it is executable
//	S HASH SIZE NAME         a symbolic link
//	D /FULL/PATH             a directory, followed by what it holds
//
// Each directory lists its files and links in byte order, then its directories.
func (m Manifest) Digest() string { return m.digest("sha256new") }

// newHash is the hash of an algorithm: sha256new, or the older sha256 and
// sha1new, which have the same lines and are written in hexadecimal.
func newHash(algorithm string) hash.Hash {
	if algorithm == "sha1new" {
		return sha1.New()
	}
	return sha256.New()
}

func (m Manifest) digest(algorithm string) string {
	children := map[string][]string{}
	for name := range m {
		dir := path.Dir(name)
		children[dir] = append(children[dir], name)
	}
	hash := newHash(algorithm)
	var list func(dir string)
	list = func(dir string) {
		names := children[dir]
		slices.Sort(names)
		for _, name := range names {
			switch n, base := m[name], name[strings.LastIndexByte(name, '/')+1:]; {
			case n.Mode.IsDir():
			case n.Mode&fs.ModeSymlink != 0:
				fmt.Fprintf(hash, "S %x %d %s\n", n.Hash[:hash.Size()], n.Size, base)
			case n.Mode&0o111 != 0:
				fmt.Fprintf(hash, "X %x %d %d %s\n", n.Hash[:hash.Size()], n.Time, n.Size, base)
			default:
				fmt.Fprintf(hash, "F %x %d %d %s\n", n.Hash[:hash.Size()], n.Time, n.Size, base)
			}
		}
		for _, name := range names {
			if m[name].Mode.IsDir() {
				fmt.Fprintf(hash, "D /%s\n", name)
				list(name)
			}
		}
	}
	list(".")
	if algorithm != "sha256new" {
		return hex.EncodeToString(hash.Sum(nil))
	}
	return base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(hash.Sum(nil))
}

// Scan computes the manifest of the directory extract ("" for all) in the
// archive at a path, without unpacking it.
func Scan(file string, format recipe.Format, extract string) (Manifest, error) {
	all := Manifest{}
	buffer := make([]byte, 64<<10)
	err := Walk(file, format, func(e Entry) error {
		node, err := dirNode, error(nil)
		switch {
		case e.Path == ".":
			return nil
		case e.SameAs != "":
			var ok bool
			if node, ok = all[e.SameAs]; !ok {
				return fmt.Errorf("its member %q is a hard link to nothing", e.Path)
			}
		case e.Mode&fs.ModeSymlink != 0:
			node = linkNode(e.Target)
		case !e.Mode.IsDir():
			node, err = copyFile(io.Discard, e.Content, Node{Mode: e.Mode, Size: e.Size, Time: e.Time}, buffer)
		}
		all.add(e.Path, node)
		return err
	})
	if err != nil || extract == "" {
		return all, err
	}
	if !all[extract].Mode.IsDir() {
		return nil, fmt.Errorf("it has no directory %q", extract)
	}
	below := Manifest{}
	for name, node := range all {
		if rest, ok := strings.CutPrefix(name, extract+"/"); ok {
			below[rest] = node
		}
	}
	return below, nil
}
