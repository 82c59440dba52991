package gitops

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// LogEntry is what release notes need to know of a commit.
type LogEntry struct {
	ID ID
	// Author is a name, and an address in angle brackets.
	Author, Subject string
	Merge           bool
	// Cut is set if this is a shallow clone that lacks the commit's parents.
	Cut bool
}

// Log lists, newest first, at most limit commits that changed something in dir. They are in the
// history of tip, and in that of none of since. One of those that the repository lacks is passed over.
func (r *Repo) Log(since []ID, tip ID, dir string, limit int) ([]LogEntry, error) {
	revisions := []string{"--ignore-missing", tip.String()}
	for _, id := range since {
		revisions = append(revisions, "^"+id.String())
	}
	return r.log(revisions, dir, limit)
}

func (r *Repo) log(revisions []string, dir string, limit int) ([]LogEntry, error) {
	out, err := r.git(slices.Concat([]string{
		"--literal-pathspecs", "rev-list", "--encoding=UTF-8", "--format=%x00%H %P%x00%an <%ae>%x00%s",
		"--max-count=" + strconv.Itoa(limit),
	}, revisions, pathspec(dir))...)
	if err != nil {
		return nil, err
	}
	boundary, _ := os.ReadFile(filepath.Join(r.CommonDir, "shallow")) // A whole clone has no such file.
	var entries []LogEntry
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "\x00", 4)
		if len(fields) < 4 {
			continue
		}
		id, parents, _ := strings.Cut(fields[1], " ")
		e := LogEntry{Author: fields[2], Subject: fields[3], Merge: strings.Contains(parents, " ")}
		if e.ID, err = ParseID(id); err != nil {
			return nil, err
		}
		e.Cut = parents == "" && bytes.Contains(boundary, []byte(id)) && r.hasParents(e.ID)
		entries = append(entries, e)
	}
	return entries, nil
}

// hasParents reads the object itself, since git shows the end of a shallow history as a root.
func (r *Repo) hasParents(id ID) bool {
	c, err := r.decodeCommit(id)
	return err != nil || len(c.ParentHashes) > 0
}

// Deepen fetches, into a shallow clone, that many more generations of a commit's history. It moves no ref.
func (r *Repo) Deepen(remote string, commit ID, generations int) error {
	return r.fetchObjects(remote, []string{commit.String()}, "--deepen="+strconv.Itoa(generations))
}

// FetchTip fetches what one of a remote's refs is at, without its history where the remote allows that.
// The repository is shallow afterwards. It moves no ref.
func (r *Repo) FetchTip(remote, ref string) error {
	err := r.fetchObjects(remote, []string{ref}, "--depth=1")
	if err != nil && strings.Contains(err.Error(), "does not support shallow") {
		return r.fetchObjects(remote, []string{ref})
	}
	return err
}
