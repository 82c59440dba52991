// Package merge starts a draft of the site from its local and its remote branch, which may both have moved.
package merge

import (
	"errors"
	"fmt"
	"io/fs"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/trust"
)

// ErrUnmergeable means that unpushed work contradicts what is published.
var ErrUnmergeable = errors.New("the local site branch has unpushed work that contradicts the remote's")

// Open starts from whichever of the local and the remote branch is ahead. If
// both have moved, the local work is merged onto the remote's.
func Open(repo *gitops.Repo, local, remote gitops.ID, keys signing.Keys) (*signing.Editor, error) {
	behind, err := repo.Contains(remote, local)
	if err != nil {
		return nil, err
	}
	tip, ahead := remote, false
	if !behind {
		if ahead, err = repo.Contains(local, remote); err != nil {
			return nil, err
		}
	}
	if ahead {
		tip = local
	}
	draft, err := site.NewDraft(repo, repo.NewBatch(), tip)
	if err != nil {
		return nil, err
	}
	editor := signing.NewEditor(repo, draft, keys)
	if !behind && !ahead {
		err = replay(repo, editor, local)
	}
	return editor, err
}

// replay does on the draft what the local branch did since it parted from
// the remote one. Where both changed a file the remote's stands, being
// published, except that feeds are merged by implementation.
func replay(repo *gitops.Repo, editor *signing.Editor, local gitops.ID) error {
	editor.Draft.AddParent(local)
	fork, err := repo.MergeBase(local, editor.Draft.Tip())
	if err != nil {
		return err
	}
	before, err := repo.TreeOf(fork)
	if err != nil {
		return err
	}
	ours, err := repo.TreeOf(local)
	if err != nil {
		return err
	}
	changes, err := ours.Changes(before)
	if err != nil {
		return err
	}
	var contested []string
	for _, c := range changes {
		switch theirs, err := editor.Draft.Base().Lookup(c.Path); {
		case err != nil:
			return err
		case theirs == c.Old:
			if err := editor.Draft.Set(c.Path, c.New); err != nil {
				return err
			}
		case theirs != c.New && !c.New.IsZero() && site.IsFeedPath(c.Path):
			contested = append(contested, c.Path)
		}
	}
	for _, name := range contested {
		if err := mergeFile(editor, name, before, ours); err != nil {
			return err
		}
	}
	return nil
}

// mergeFile merges a feed that both sides have changed, and signs the result.
func mergeFile(editor *signing.Editor, name string, before, local fs.FS) error {
	signed, err := trust.Read(local, name)
	if err != nil {
		return err
	}
	ours, err := editor.Keys.Verify(signed)
	if err != nil {
		return err
	}
	theirs, err := editor.Feed(name)
	if err != nil {
		return err
	}
	if theirs == nil || theirs.URI() != ours.URI() {
		return fmt.Errorf("%w: %s has another address there", ErrUnmergeable, name)
	}
	base, err := site.Claimed(before, name)
	if err != nil {
		return err
	}
	grown, err := mergeFeed(base, ours.Feed, theirs)
	if err != nil {
		return err
	}
	for _, release := range grown {
		if err := editor.PutSums(site.AddressOf(theirs.URI()), release); err != nil {
			return err
		}
	}
	return editor.PutFeed(name, theirs)
}
