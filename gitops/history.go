package gitops

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Contains reports whether commit is tip or one of its ancestors. Every
// history contains the zero ID.
func (r *Repo) Contains(tip, commit ID) (bool, error) {
	if commit.IsZero() || tip == commit {
		return true, nil
	}
	if tip.IsZero() {
		return false, nil
	}
	_, err := r.git("merge-base", "--is-ancestor", commit.String(), tip.String())
	if isExitStatus1(err) {
		return false, nil
	}
	return err == nil, err
}

// MergeBase returns the newest common ancestor, or the zero ID.
func (r *Repo) MergeBase(a, b ID) (ID, error) {
	out, err := r.gitLine("merge-base", a.String(), b.String())
	if isExitStatus1(err) {
		return ID{}, nil
	}
	if err != nil {
		return ID{}, err
	}
	return ParseID(out)
}

// Revisions lists, newest first, the commits after since and up to tip that
// changed path.
func (r *Repo) Revisions(since, tip ID, path string) ([]ID, error) {
	out, err := r.git("--literal-pathspecs", "rev-list", "--full-history", span(since, tip), "--", path)
	if err != nil {
		return nil, err
	}
	return parseIDs(out)
}

func parseIDs(out string) ([]ID, error) {
	var ids []ID
	for _, name := range strings.Fields(out) {
		id, err := ParseID(name)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, nil
}

// Subjects lists, newest first, the subjects of at most limit commits after
// since and up to tip that changed something in dir. Merges are left out.
func (r *Repo) Subjects(since, tip ID, dir string, limit int) ([]string, error) {
	entries, err := r.log([]string{"--no-merges", span(since, tip)}, dir, limit)
	var subjects []string
	for _, e := range entries {
		if e.Subject != "" {
			subjects = append(subjects, e.Subject)
		}
	}
	return subjects, err
}

// Count counts the commits after since and up to tip that changed something in dir.
func (r *Repo) Count(since, tip ID, dir string) (int, error) {
	out, err := r.gitLine(append([]string{"--literal-pathspecs", "rev-list", "--count", span(since, tip)},
		pathspec(dir)...)...)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(out)
}

// Shallow reports whether the clone lacks the start of its history.
func (r *Repo) Shallow() bool {
	_, err := os.Stat(filepath.Join(r.CommonDir, "shallow"))
	return err == nil
}

func pathspec(dir string) []string {
	if dir == "." {
		return []string{"--"}
	}
	return []string{"--", dir}
}

func span(since, tip ID) string {
	if since.IsZero() {
		return tip.String()
	}
	return since.String() + ".." + tip.String()
}
