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

	"git-sweets/gitops/hint"
	"git-sweets/gitops/internal/attributes"
)

// maxFiles bounds an export. A few small tree objects can describe billions of files.
const maxFiles = 2_000_000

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

// ExportOptions says what an export leaves out and fills in.
type ExportOptions struct {
	// Tag is what export-subst shows where git would look at the refs.
	Tag string
	// Excluded reports whether a file is unwanted, and so need not be at hand. It may be nil.
	Excluded func(name string) bool
}

// Export lists the files below dir ("." for all) as "git archive" would ship
// them, with paths relative to dir, and with the content of submodules and of
// Git LFS. Only the commit's own .gitattributes count, so every clone gives the
// same result.
func (r *Repo) Export(commit Commit, dir string, options ExportOptions) ([]File, error) {
	e := &exporter{
		ExportOptions: options, repo: r, tree: r.Tree(commit.Tree), commit: commit,
		checkout: r.WorkTree, missing: &missing{},
	}
	if dir != "." {
		e.base = dir + "/"
	}
	if e.Excluded == nil {
		e.Excluded = func(string) bool { return false }
	}
	if project, err := e.tree.Sub(dir); err == nil {
		r.fetchBlobs(project.id)
		project.readAll()
	}
	if err := e.walk(commit.Tree, "", attributes.Stack{}); err != nil {
		return nil, err
	}
	return e.files, e.missing.explain(commit)
}

type exporter struct {
	ExportOptions
	repo   *Repo
	tree   *Tree
	commit Commit
	// base is the directory to export, and outside the path that leads to this
	// submodule. Each is "" or ends in a slash.
	base, outside string
	// checkout is the work tree, or "".
	checkout string
	files    []File
	// blobs are those of the plain files, in order.
	blobs   []ID
	seen    int
	missing *missing
}

// UnfetchedError is the failure to export a commit whose submodules or Git LFS content the clone does not have.
type UnfetchedError struct {
	// What names them.
	What string
}

func (e UnfetchedError) Error() string { return "this clone lacks " + e.What }

// missing is the content that this clone has not fetched.
type missing struct{ submodules, large []string }

func (m *missing) explain(commit Commit) error {
	var problems, advice []string
	if len(m.submodules) > 0 {
		problems = append(problems, "the submodule "+strings.Join(m.submodules, ", the submodule "))
		advice = append(advice, "Get submodules with: git submodule update --init --recursive")
	}
	if n := len(m.large); n > 0 {
		const most = 20
		if n > most {
			m.large = append(m.large[:most], fmt.Sprintf("%d more", n-most))
		}
		problems = append(problems, "the Git LFS content of "+strings.Join(m.large, ", "))
		advice = append(advice,
			"Get Git LFS content with: git lfs fetch origin "+commit.ID.Short()+" (in a submodule: git lfs fetch)")
	}
	if len(problems) == 0 {
		return nil
	}
	err := hint.Wrap(UnfetchedError{strings.Join(problems, ", and ")})
	for _, each := range advice {
		err = err.Hint("%s", each)
	}
	return err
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
			err = hint.Errorf("the commit holds the name %q, which is not safe to unpack", name).
				Hint("Remove it and commit.")
		case entry.Mode == filemode.Dir:
			err = e.walk(ID(entry.Hash), name+"/", stack)
		case entry.Mode == filemode.Submodule:
			err = e.addSubmodule(name, ID(entry.Hash), stack)
		case !e.Excluded(name[len(e.base):]):
			err = e.addFile(name, entry, set)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *exporter) withAttributes(
	stack attributes.Stack, dir string, entries []object.TreeEntry,
) (attributes.Stack, error) {
	for _, entry := range entries {
		if entry.Name == ".gitattributes" && fileMode(entry.Mode).IsRegular() {
			file, err := e.repo.ReadBlob(ID(entry.Hash), maxInMemory)
			if err != nil {
				return stack, fmt.Errorf("%s.gitattributes: %w", dir, err)
			}
			return stack.With(dir, file), nil
		}
	}
	return stack, nil
}

func (e *exporter) addFile(name string, entry object.TreeEntry, set attributes.Set) error {
	id := ID(entry.Hash)
	file := File{Path: name[len(e.base):], Mode: fileMode(entry.Mode)}
	if set.Filter == "lfs" && entry.Mode != filemode.Symlink {
		var err error
		if file.Open, err = e.fromLFS(name, id); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	switch {
	case file.Open != nil:
	case entry.Mode == filemode.Symlink:
		target, err := e.repo.ReadBlob(id, maxLinkTarget)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		file.Target = string(target)
	case set.ExportSubst || set.Ident || set.EOL == "crlf":
		file.Open = func() (io.ReadCloser, int64, error) {
			data, err := e.rewritten(id, set)
			return io.NopCloser(bytes.NewReader(data)), int64(len(data)), err
		}
	default:
		at := len(e.blobs)
		e.blobs = append(e.blobs, id)
		file.Open = func() (io.ReadCloser, int64, error) {
			blob, err := e.repo.objects.openFirst(e.blobs[at:])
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
				file, _ := fs.ReadFile(root, at+".gitattributes") // Most directories have no .gitattributes.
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
