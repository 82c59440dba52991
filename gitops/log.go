package gitops

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// LogEntry is what release notes need to know of a commit.
type LogEntry struct {
	ID ID
	// Author is a name, and an address in angle brackets.
	Author, Subject string
	// Cut is set if this is a shallow clone that lacks the commit's parents.
	Cut bool
}

// Log lists, newest first, at most limit commits after since and up
// to tip that changed something in dir. Merges are left out.
func (r *Repo) Log(since, tip ID, dir string, limit int) ([]LogEntry, error) {
	out, err := r.git(slices.Concat([]string{
		"--literal-pathspecs", "rev-list", "--no-merges", "--encoding=UTF-8", "--format=%x00%H%x00%an <%ae>%x00%s",
		"--max-count=" + strconv.Itoa(limit), span(since, tip),
	}, pathspec(dir))...)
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
		e := LogEntry{Author: fields[2], Subject: fields[3]}
		if e.ID, err = ParseID(fields[1]); err != nil {
			return nil, err
		}
		e.Cut = bytes.Contains(boundary, []byte(fields[1])) && r.hasParents(e.ID)
		entries = append(entries, e)
	}
	return entries, nil
}

// hasParents reads the object itself, since git shows the end of a shallow history as a root.
func (r *Repo) hasParents(id ID) bool {
	var c object.Commit
	encoded, err := r.objects.load(id, plumbing.CommitObject)
	return err != nil || c.Decode(encoded) != nil || len(c.ParentHashes) > 0
}

// Deepen fetches, into a shallow clone, that many more generations of a commit's history. It moves no ref.
func (r *Repo) Deepen(remote string, commit ID, generations int) error {
	return r.fetchObjects(remote, []string{commit.String()}, "--deepen="+strconv.Itoa(generations))
}
