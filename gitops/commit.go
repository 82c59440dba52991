package gitops

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"

	"git-sweets/gitops/hint"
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
	c, err := r.decodeCommit(id)
	if err != nil {
		return Commit{}, err
	}
	subject, _, _ := strings.Cut(c.Message, "\n")
	return Commit{ID: id, Tree: ID(c.TreeHash), Time: c.Committer.When.UTC(), Subject: subject}, nil
}

func (r *Repo) decodeCommit(id ID) (c object.Commit, err error) {
	encoded, err := r.objects.load(id, plumbing.CommitObject)
	if err != nil {
		return c, err
	}
	if err := c.Decode(encoded); err != nil {
		return c, fmt.Errorf("commit %s: %w", id, err)
	}
	return c, nil
}

// ErrUnborn means that HEAD names a branch that does not exist yet.
var ErrUnborn = errors.New("this branch has no commits yet")

// Resolve finds the commit that a revision names.
func (r *Repo) Resolve(rev string) (Commit, error) {
	if rev == "HEAD" {
		if id, ok := r.objects.head(); ok {
			return r.Commit(id)
		}
	}
	out, err := r.gitLine("rev-parse", "--verify", "--quiet", "--end-of-options", rev+"^{commit}")
	switch {
	case isExitStatus1(err) && rev == "HEAD":
		return Commit{}, hint.Wrap(ErrUnborn).
			Hint("Commit the project first: git add . && git commit")
	case isExitStatus1(err):
		return Commit{}, hint.Errorf("%q names no commit", rev).
			Hint("List the tags with git tag, or the commits with git log.")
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
	return Tag{
		Name: t.Name, Message: t.Message, Signature: t.PGPSignature, Payload: raw[:len(raw)-len(t.PGPSignature)],
	}, nil
}

func contents(o plumbing.EncodedObject) ([]byte, error) {
	reader, err := o.Reader()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return io.ReadAll(reader)
}
