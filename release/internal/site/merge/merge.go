// Package merge starts a draft of the site from its local and its remote branch, which may both have moved.
package merge

import (
	"cmp"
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
//
// dropped, unless it is zero, is a commit of the local branch that was published and is
// no more. Only what was done after it is then kept, and none of the local history.
func Open(repo *gitops.Repo, local, remote, dropped gitops.ID, keys signing.Keys) (*signing.Editor, error) {
	behind, err := repo.Contains(remote, local)
	if err != nil {
		return nil, err
	}
	tip, ahead := remote, false
	if !behind && dropped.IsZero() {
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
	if behind || ahead {
		return editor, nil
	}
	fork := dropped
	if fork.IsZero() {
		draft.AddParent(local)
		if fork, err = repo.MergeBase(local, remote); err != nil {
			return nil, err
		}
	}
	return editor, replay(repo, editor, fork, local)
}

// replay does on the draft what the local branch did since it parted from
// the remote one. Where both changed a file the remote's stands, being
// published, except that feeds are merged by implementation.
func replay(repo *gitops.Repo, editor *signing.Editor, fork, local gitops.ID) error {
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
	if theirs == nil {
		return fmt.Errorf("%w: %s is gone there", ErrUnmergeable, name)
	} else if theirs.URI() != ours.URI() {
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
	return cmp.Or(editor.Sweep(name, theirs), editor.KeepScreenshots(name, theirs), editor.PutFeed(name, theirs))
}
