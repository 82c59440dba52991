package release

import (
	"cmp"
	"context"
	"path"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// Tag commits a version if need be, and makes its signed tag. It contacts no remote.
func Tag(ctx context.Context, repo *gitops.Repo, versioning Versioning, options Publishing) (Version, error) {
	options.NoPush = true
	s, err := openSession(ctx, repo, options)
	if err != nil {
		return Version{}, err
	}
	defer s.close()
	if err := s.prepareKeys(); err != nil {
		return Version{}, err
	}
	e, err := s.current(versioning)
	if err != nil {
		return Version{}, err
	}
	var v siterepo.Attempt
	v.View, err = s.FetchRefs()
	if err == nil {
		err = s.checkTag(v, e)
	}
	if tree, none := s.Tree(); err == nil && none == nil {
		releases, _ := site.Releases(tree, s.feedPath()) // The release will judge a damaged site.
		_, err = e.among(releases, versioning.Maintenance)
	}
	if err == nil {
		e.notes, err = e.Notes(s.Tag, v.Local, e.tag)
	}
	var work siterepo.Edit
	batch := repo.NewBatch()
	if err == nil {
		_, err = s.ensureTag(v, batch, e, &work)
	}
	if err == nil && !s.DryRun {
		err = s.Apply(s.ctx, batch, work.Local)
	}
	return Version{Version: e.Recipe.VersionText, Tag: e.tag, Commit: e.Commit.ID.String(), Added: len(work.Local) > 0}, err
}

// checkTag refuses an edition whose tag stands on another commit, here or on the remote.
func (s *session) checkTag(v siterepo.Attempt, e *edition) error {
	name := gitops.TagRef(e.tag)
	for _, place := range []struct {
		where string
		ref   gitops.Ref
	}{{"", v.Local[name]}, {" on " + message.Redact(s.Source), v.Source[name]}} {
		if !place.ref.ID.IsZero() && place.ref.Commit != e.Commit.ID {
			err := hint.Errorf("version %s is already tagged%s: %s is at commit %s, not at %s",
				e.Recipe.Version, place.where, e.tag, place.ref.Commit.Short(), e.Commit.ID.Short()).
				Hint("Release the next version with: git sweets release --bump").
				Hint("Or publish the tagged commit with: git sweets release --tag %s", e.tag)
			if e.Dir != "." && s.Tag == project.DefaultTagPattern {
				err = err.Hint("If that tag is another project's, give this one its own in [Publish]: tag = %s-%s", path.Base(e.Dir), recipe.VersionMark)
			}
			return err
		}
	}
	return nil
}

// ensureTag adds to work whatever gives both this repository and the remote the
// edition's commit and tag. A tag that exists is kept as it is, signed or not:
// others may have it. It returns the fingerprint of ours that signed the tag, or "".
func (s *session) ensureTag(v siterepo.Attempt, batch *gitops.Batch, e *edition, work *siterepo.Edit) (signer string, err error) {
	if err := s.checkTag(v, e); err != nil {
		return "", err
	}
	if !e.parent.IsZero() {
		work.Local = append(work.Local, gitops.RefUpdate{Name: gitops.BranchRef(s.Head), Old: e.parent, New: e.Commit.ID})
	}
	name := gitops.TagRef(e.tag)
	ours, theirs := v.Local[name], v.Source[name]
	tag := cmp.Or(theirs, ours)
	if tag.ID.IsZero() {
		signer = s.keys.Signers[0].Key().Fingerprint()
		tag.ID, err = batch.Tag(e.tag, e.Commit.ID, s.Author(s.keys.Signers[0].Key()), e.Title()+"\n\n"+e.notes, s.signTag)
	} else if tag != ours {
		err = s.Git.Fetch(s.Source, gitops.Refs{name: theirs})
	}
	if err != nil {
		return "", err
	}
	if signer == "" && e.product != nil {
		signer, _ = trust.VerifyTag(s.Git, e.tag, tag, s.keys.Trust()) // Another's tag, or a lightweight one, will do.
	}
	if ours.ID.IsZero() {
		work.Local = append(work.Local, gitops.RefUpdate{Name: name, New: tag.ID})
	}
	if theirs.ID.IsZero() {
		work.Push = append(work.Push, gitops.RefUpdate{Name: name, New: tag.ID})
	}
	return signer, nil
}

// signTag uses one key, because git refuses a tag with several signatures.
func (s *session) signTag(payload []byte) ([]byte, error) {
	signature, err := s.keys.Signers[0].Sign(payload, time.Time{})
	if err != nil {
		return nil, err
	}
	return sign.Signatures{signature}.Armoured()
}

// Versioning chooses the version to tag or release. By default it is the recipe's.
type Versioning struct {
	// Version replaces the recipe's, and Bump raises it. At most one is set.
	Version string
	Bump    version.Part
	// Maintenance allows a version lower than the last.
	Maintenance bool
}
