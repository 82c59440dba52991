package gitops

import "strings"

// Uncommitted lists the tracked files that differ from HEAD, in the index or
// the work tree. It writes nothing, not even the index's timestamps.
func (r *Repo) Uncommitted() ([]string, error) {
	if r.WorkTree == "" {
		return nil, nil
	}
	out, err := r.git("status", "--porcelain", "-z", "--untracked-files=no", "--no-renames", "--ignore-submodules=untracked")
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
