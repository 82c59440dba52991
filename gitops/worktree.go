package gitops

import (
	"slices"
	"strings"

	"git-sweets/gitops/hint"
)

// Uncommitted lists the tracked files that differ from HEAD, in the index or
// the work tree. It writes nothing, not even the index's timestamps.
func (r *Repo) Uncommitted() ([]string, error) {
	if r.WorkTree == "" {
		return nil, nil
	}
	out, err := r.git("status", "--porcelain", "-z", "--untracked-files=no",
		"--no-renames", "--ignore-submodules=untracked")
	if err != nil {
		return nil, err
	}
	paths := splitNUL(out)
	for i, entry := range paths {
		paths[i] = entry[len("XY "):]
	}
	return paths, nil
}

// CheckedOut returns the work tree that has branch checked out, or "".
func (r *Repo) CheckedOut(branch string) (string, error) {
	out, err := r.git("worktree", "list", "--porcelain")
	if err != nil {
		return "", err
	}
	dir := ""
	for line := range strings.SplitSeq(out, "\n") {
		if path, ok := strings.CutPrefix(line, "worktree "); ok {
			dir = path
		} else if line == "branch "+BranchRef(branch) {
			return dir, nil
		}
	}
	return "", nil
}

// WorkFiles lists the files below Prefix that are tracked, or that git would offer to add.
func (r *Repo) WorkFiles() ([]string, error) {
	if r.WorkTree == "" {
		return nil, nil
	}
	out, err := r.git("-C", r.Prefix, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	// A nested repository is listed as a directory.
	return slices.DeleteFunc(splitNUL(out), func(name string) bool { return strings.HasSuffix(name, "/") }), err
}

// Staged returns the tree that a commit would have now. Inside a hook, that is
// the one being committed, also under "git commit -a" and "git commit PATH".
func (r *Repo) Staged() (*Tree, error) {
	out, err := r.gitLine("write-tree", "--missing-ok")
	if err != nil && strings.Contains(err.Error(), "unmerged") {
		return nil, hint.Errorf("a merge has left conflicts").
			Hint("Resolve them and git add the files, then run this again.")
	} else if err != nil {
		return nil, err
	}
	id, err := ParseID(out)
	return r.Tree(id), err
}

// HooksDir is where git looks for hooks.
func (r *Repo) HooksDir() (string, error) {
	return r.gitLine("rev-parse", "--path-format=absolute", "--git-path", "hooks")
}

// Checkout brings the index and the work tree from one commit to another, and
// keeps other changes. Files that are there already stay, so it can be repeated.
func (r *Repo) Checkout(from, to ID) error {
	if r.WorkTree == "" {
		return nil
	}
	// read-tree takes a file with a new timestamp for a changed one.
	if err := r.gitUninterrupted("", "update-index", "-q", "--ignore-submodules", "--refresh"); err != nil &&
		!isExitStatus1(err) {
		return err
	}
	return r.gitUninterrupted("", "read-tree", "--no-recurse-submodules", "-m", "-u", from.String(), to.String())
}
