package release

import (
	"fmt"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// checkTag refuses an edition whose tag stands on another commit, here or on the remote.
func (s *session) checkTag(v view, e *edition) error {
	name := gitops.TagRef(e.tag)
	for _, place := range []struct {
		where string
		ref   gitops.Ref
	}{{"", v.local[name]}, {" on " + shown(s.source), v.source[name]}} {
		if !place.ref.ID.IsZero() && place.ref.Commit != e.commit.ID {
			return fmt.Errorf("version %s is already tagged%s: %s is at commit %s, not at %s\nRaise the version in %s and commit, then run this again.",
				e.recipe.Version, place.where, e.tag, place.ref.Commit.Short(), e.commit.ID.Short(), e.recipe.Path)
		}
	}
	return nil
}

// ensureTag adds to work whatever gives both this repository and the remote the
// edition's tag. A tag that exists is kept as it is, signed or not: others may have it.
func (s *session) ensureTag(v view, batch *gitops.Batch, e *edition, work *edit) error {
	if err := s.checkTag(v, e); err != nil {
		return err
	}
	name := gitops.TagRef(e.tag)
	id, theirs := v.local[name].ID, v.source[name]
	if id.IsZero() {
		var err error
		if id = theirs.ID; id.IsZero() {
			id, err = batch.Tag(e.tag, e.commit.ID, s.identity(), e.tagMessage(), s.signTag)
		} else {
			err = s.repo.Fetch(s.source, gitops.Refs{name: theirs})
		}
		if err != nil {
			return err
		}
		work.local = append(work.local, gitops.RefUpdate{Name: name, New: id})
	}
	if theirs.ID.IsZero() {
		work.push = append(work.push, gitops.RefUpdate{Name: name, New: id})
	}
	return nil
}

// signTag uses one key, because git refuses a tag with several signatures.
func (s *session) signTag(payload []byte) ([]byte, error) {
	signature, err := s.keys.Signers[0].Sign(payload, time.Time{})
	if err != nil {
		return nil, err
	}
	return sign.Signatures{signature}.Armoured()
}

// withEarlierTags adds to a push the tags of releases that were made here and
// not pushed, since the site commit about to go out names them.
func (s *session) withEarlierTags(v view, push []gitops.RefUpdate) ([]gitops.RefUpdate, error) {
	unpushed, err := site.Unpushed(s.repo, v.local[s.siteRef()].ID, v.site)
	if err != nil {
		return nil, err
	}
	for _, origin := range unpushed {
		name := gitops.TagRef(origin.Tag)
		switch ours, theirs := v.local[name], v.source[name]; {
		case theirs.Commit.String() == origin.Commit, slices.ContainsFunc(push, func(u gitops.RefUpdate) bool { return u.Name == name }):
		case !theirs.ID.IsZero():
			return nil, fmt.Errorf("%w: it names the tag %s, which is at another commit there", site.ErrUnmergeable, origin.Tag)
		case ours.Commit.String() != origin.Commit:
			return nil, fmt.Errorf("%w: it names the tag %s, which has since been moved or deleted", site.ErrUnmergeable, origin.Tag)
		default:
			push = append(push, gitops.RefUpdate{Name: name, New: ours.ID})
		}
	}
	return push, nil
}
