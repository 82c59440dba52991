package gitops

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"

	"git-sweets/gitops/internal/attributes"
)

const (
	// maxFiles bounds an export. A few small tree objects can describe billions of files.
	maxFiles = 2_000_000
	// maxRewritten bounds a file whose attributes make it pass through memory.
	maxRewritten = 256 << 20
)

// File is a file or symbolic link of an exported commit.
type File struct {
	Path string
	// Mode is 0644, 0755 or a symbolic link's.
	Mode fs.FileMode
	// Target is the text of a symbolic link.
	Target string
	// Open returns a file's content and its length.
	Open func() (io.ReadCloser, int64, error)
}

// Export lists the files below dir ("." for all) as "git archive" would ship
// them, with paths relative to dir. Only the commit's own .gitattributes count,
// so every clone gives the same result. tag is what export-subst shows where
// git would look at the refs.
func (r *Repo) Export(commit Commit, dir, tag string) ([]File, error) {
	e := &exporter{repo: r, tree: r.Tree(commit.Tree), commit: commit, tag: tag}
	if dir != "." {
		e.base = dir + "/"
	}
	err := e.walk(commit.Tree, "", attributes.Stack{})
	return e.files, err
}

type exporter struct {
	repo   *Repo
	tree   *Tree
	commit Commit
	tag    string
	// base is the directory to export: "" or ending in a slash.
	base  string
	files []File
	seen  int
}

func (e *exporter) walk(id ID, dir string, stack attributes.Stack) error {
	if strings.Count(dir, "/") >= maxDepth {
		return errTooDeep
	}
	entries, err := e.tree.entries(id)
	if err != nil {
		return fmt.Errorf("directory %s: %w", "./"+dir, err)
	}
	if e.seen += len(entries); e.seen > maxFiles {
		return fmt.Errorf("the commit has more than %d files, which is the limit", maxFiles)
	}
	if stack, err = e.withAttributes(stack, dir, entries); err != nil {
		return err
	}
	for _, entry := range entries {
		name := dir + entry.Name
		onTheWay := entry.Mode == filemode.Dir && strings.HasPrefix(e.base, name+"/")
		if !onTheWay && !strings.HasPrefix(name, e.base) {
			continue
		}
		set := stack.Of(name, fileMode(entry.Mode).IsDir())
		switch {
		case set.ExportIgnore && !onTheWay:
		case !ordinaryName(entry.Name):
			err = fmt.Errorf("the commit holds the name %q, which is not safe to unpack\nRemove it and commit.", name)
		case entry.Mode == filemode.Dir:
			err = e.walk(ID(entry.Hash), name+"/", stack)
		case entry.Mode == filemode.Submodule:
			err = e.addSubmodule(name, ID(entry.Hash))
		default:
			err = e.addFile(name, entry, set)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *exporter) withAttributes(stack attributes.Stack, dir string, entries []object.TreeEntry) (attributes.Stack, error) {
	for _, entry := range entries {
		if entry.Name == ".gitattributes" && fileMode(entry.Mode).IsRegular() {
			file, err := e.repo.objects.readBlob(ID(entry.Hash), maxRewritten)
			if err != nil {
				return stack, fmt.Errorf("%s.gitattributes: %w", dir, err)
			}
			return stack.With(dir, file), nil
		}
	}
	return stack, nil
}

func (e *exporter) addSubmodule(name string, _ ID) error {
	return fmt.Errorf("%s is a submodule, and submodules are not supported\nCommit its files, or leave it out with the line \"/%s export-ignore\" in .gitattributes.", name, name)
}

func (e *exporter) addFile(name string, entry object.TreeEntry, set attributes.Set) error {
	id := ID(entry.Hash)
	file := File{Path: name[len(e.base):], Mode: fileMode(entry.Mode)}
	switch {
	case entry.Mode == filemode.Symlink:
		target, err := e.repo.objects.readBlob(id, maxLinkTarget)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		file.Target = string(target)
	case set.Filter == "lfs":
		return fmt.Errorf("%s is stored in Git LFS, which is not supported\nCommit its content, or leave it out with export-ignore in .gitattributes.", name)
	case set.ExportSubst || set.Ident || set.EOL == "crlf":
		file.Open = func() (io.ReadCloser, int64, error) {
			data, err := e.rewritten(id, set)
			return io.NopCloser(bytes.NewReader(data)), int64(len(data)), err
		}
	default:
		file.Open = func() (io.ReadCloser, int64, error) {
			blob, err := e.repo.objects.open(id)
			if err != nil {
				return nil, 0, err
			}
			return blob, blob.size, nil
		}
	}
	e.files = append(e.files, file)
	return nil
}

// ExportIgnored returns a function that reports whether Export would leave out
// the file name of the directory dir. root is the top of a tree or a work tree.
func ExportIgnored(root fs.FS) func(dir, name string) bool {
	stacks := map[string]attributes.Stack{}
	return func(dir, name string) bool {
		at, stack := "", attributes.Stack{}
		for parts := strings.Split(path.Join(dir, name), "/"); len(parts) > 0; parts = parts[1:] {
			if _, read := stacks[at]; !read {
				file, _ := fs.ReadFile(root, at+".gitattributes") // Most directories have none.
				stacks[at] = stack.With(at, file)
			}
			stack = stacks[at]
			if stack.Of(at+parts[0], len(parts) > 1).ExportIgnore && !strings.HasPrefix(dir+"/", at+parts[0]+"/") {
				return true
			}
			at += parts[0] + "/"
		}
		return false
	}
}
