package gitops

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

// Ref is where a ref points. The zero Ref is one that does not exist.
type Ref struct {
	ID ID
	// Commit is what an annotated tag points at; for other refs it equals ID.
	Commit ID
}

// Refs maps full ref names to their values.
type Refs map[string]Ref

// BranchRef is the full name of a branch.
func BranchRef(name string) string { return "refs/heads/" + name }

// TagRef is the full name of a tag.
func TagRef(name string) string { return "refs/tags/" + name }

// ValidRef reports whether git accepts a full ref name.
func ValidRef(name string) bool { return plumbing.ReferenceName(name).Validate() == nil }

// Refs lists the repository's refs.
func (r *Repo) Refs() (Refs, error) {
	out, err := r.git("show-ref", "--dereference")
	if err != nil && !isExitStatus1(err) {
		return nil, err
	}
	return parseRefs(out)
}

// parseRefs reads the lines that show-ref and ls-remote print.
func parseRefs(out string) (Refs, error) {
	refs := Refs{}
	for line := range strings.Lines(out) {
		cut := strings.IndexAny(line, " \t")
		if cut < 0 {
			return nil, fmt.Errorf("unexpected ref line %q", line)
		}
		id, err := ParseID(line[:cut])
		if err != nil {
			return nil, err
		}
		name, peeled := strings.CutSuffix(strings.TrimSuffix(line[cut+1:], "\n"), "^{}")
		if peeled {
			refs[name] = Ref{ID: refs[name].ID, Commit: id}
		} else {
			refs[name] = Ref{ID: id, Commit: id}
		}
	}
	return refs, nil
}

// RefUpdate moves a ref. A zero Old creates it and a zero New deletes it.
type RefUpdate struct {
	Name     string
	Old, New ID
}

// UpdateRefs makes all the updates or, if any ref is not at its Old value, none.
func (r *Repo) UpdateRefs(reason string, updates []RefUpdate) error {
	var script strings.Builder
	for _, u := range updates {
		if u.Old != u.New {
			fmt.Fprintf(&script, "update %s\x00%s\x00%s\x00", u.Name, u.New, u.Old)
		}
	}
	if script.Len() == 0 {
		return nil
	}
	// Without the closing "commit", git would apply a script that was cut short.
	return r.gitUninterrupted("start\x00"+script.String()+"commit\x00", "update-ref", "-m", reason, "-z", "--stdin")
}

// Branch returns the name of the current branch, or "" on a detached HEAD.
func (r *Repo) Branch() (string, error) {
	// Reading HEAD saves starting git. In a reftable repository the file names no valid branch, and git is asked.
	text, _ := os.ReadFile(filepath.Join(r.GitDir, "HEAD"))
	name, ok := strings.CutPrefix(strings.TrimSpace(string(text)), "ref: refs/heads/")
	if ok && ValidRef(BranchRef(name)) {
		return name, nil
	}
	out, err := r.gitLine("symbolic-ref", "--quiet", "HEAD")
	if isExitStatus1(err) {
		return "", nil
	}
	return strings.TrimPrefix(out, "refs/heads/"), err
}
