package gitops

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Commit is what a release needs to know of a commit.
type Commit struct {
	ID, Tree ID
	// Time is the committer's, in UTC.
	Time time.Time
	// Subject is the first line of the message.
	Subject string
}

// Commit reads a commit object.
func (r *Repo) Commit(id ID) (Commit, error) {
	encoded, err := r.objects.load(id, plumbing.CommitObject)
	if err != nil {
		return Commit{}, err
	}
	var c object.Commit
	if err := c.Decode(encoded); err != nil {
		return Commit{}, fmt.Errorf("commit %s: %w", id, err)
	}
	subject, _, _ := strings.Cut(c.Message, "\n")
	return Commit{ID: id, Tree: ID(c.TreeHash), Time: c.Committer.When.UTC(), Subject: subject}, nil
}

// Resolve finds the commit that a revision names.
func (r *Repo) Resolve(rev string) (Commit, error) {
	if rev == "HEAD" {
		if id, ok := r.objects.head(); ok {
			return r.Commit(id)
		}
	}
	out, err := r.gitLine("rev-parse", "--verify", "--quiet", "--end-of-options", rev+"^{commit}")
	switch {
	case saidNo(err) && rev == "HEAD":
		return Commit{}, fmt.Errorf("this branch has no commits yet\nCommit the project first: git add . && git commit")
	case saidNo(err):
		return Commit{}, fmt.Errorf("%q names no commit\nList the tags with git tag, or the commits with git log.", rev)
	case err != nil:
		return Commit{}, err
	}
	id, err := ParseID(out)
	if err != nil {
		return Commit{}, err
	}
	return r.Commit(id)
}

// Tag is an annotated tag.
type Tag struct {
	Name, Message string
	// Signature is the armoured signature of Payload, or "".
	Signature string
	Payload   []byte
}

// Tag reads a tag object.
func (r *Repo) Tag(id ID) (Tag, error) {
	encoded, err := r.objects.load(id, plumbing.TagObject)
	if err != nil {
		return Tag{}, err
	}
	var t object.Tag
	if err := t.Decode(encoded); err != nil {
		return Tag{}, fmt.Errorf("tag %s: %w", id, err)
	}
	raw, err := contents(encoded)
	if err != nil {
		return Tag{}, err
	}
	return Tag{Name: t.Name, Message: t.Message, Signature: t.PGPSignature, Payload: raw[:len(raw)-len(t.PGPSignature)]}, nil
}

func contents(o plumbing.EncodedObject) ([]byte, error) {
	reader, err := o.Reader()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return io.ReadAll(reader)
}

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
	if saidNo(err) {
		return false, nil
	}
	return err == nil, err
}

// MergeBase returns the newest common ancestor, or the zero ID.
func (r *Repo) MergeBase(a, b ID) (ID, error) {
	out, err := r.gitLine("merge-base", a.String(), b.String())
	if saidNo(err) {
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
	out, err := r.git(slices.Concat([]string{
		"--literal-pathspecs", "rev-list", "--no-merges", "--encoding=UTF-8", "--format=%x00%s", "--max-count=" + strconv.Itoa(limit), span(since, tip),
	}, pathspec(dir))...)
	var subjects []string
	for line := range strings.Lines(out) {
		if subject, ok := strings.CutPrefix(strings.TrimSpace(line), "\x00"); ok && subject != "" {
			subjects = append(subjects, subject)
		}
	}
	return subjects, err
}

// Count counts the commits after since and up to tip that changed something in dir.
func (r *Repo) Count(since, tip ID, dir string) (int, error) {
	out, err := r.gitLine(append([]string{"--literal-pathspecs", "rev-list", "--count", span(since, tip)}, pathspec(dir)...)...)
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
