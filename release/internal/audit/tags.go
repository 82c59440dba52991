package audit

import (
	"errors"
	"fmt"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/mirror"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// checkTags compares each release's tag with what the feed recorded of it.
func (a auditor) checkTags(r *Report, signed *trust.Signed) {
	if a.Source == nil {
		r.Notes = append(r.Notes, "no tag was checked: give the repository's path or URL for that")
		return
	}
	refs, err := a.Source.Refs()
	if err != nil {
		r.Problem("the tags", err)
		return
	}
	// A mirror has the commits that a source's history brought along, but never its tags.
	if !refs[mirror.StateRef].ID.IsZero() {
		r.Notes = append(r.Notes, "no tag was checked: a mirror keeps none")
		return
	}
	elsewhere := 0
	for _, release := range r.Feed.Releases() {
		origin := release.Origin()
		ref := refs[gitops.TagRef(origin.Tag)]
		if origin.Tag == "" {
			continue
		}
		_, err := a.Source.Resolve(origin.Commit)
		if ref.Commit.String() != origin.Commit && err != nil && (ref.ID.IsZero() || !a.OwnTags) {
			elsewhere++
		} else if err := a.checkTag(r, signed, origin, ref); err != nil {
			r.Problem("tag "+origin.Tag, err)
		}
	}
	if elsewhere > 0 {
		r.Notes = append(r.Notes,
			fmt.Sprintf("the tags of %d of its versions were not checked: their commits are not in this repository",
				elsewhere))
	}
}

func (a auditor) checkTag(r *Report, signed *trust.Signed, origin feed.Origin, ref gitops.Ref) error {
	switch {
	case ref.ID.IsZero():
		return errors.New("it is missing; if the remote has it, run git fetch --tags")
	case ref.Commit.String() != origin.Commit:
		return fmt.Errorf("it is at commit %s, but the feed says %.10s", ref.Commit.Short(), origin.Commit)
	case origin.Signer == "":
		r.Notes = append(r.Notes,
			fmt.Sprintf("the tag %s was made elsewhere, without this key's signature; its commit is right", origin.Tag))
		return nil
	}
	// CI services make a lightweight tag of the one that they check out.
	if ref.ID == ref.Commit && a.Remote != "" {
		name := gitops.TagRef(origin.Tag)
		refs, err := a.remoteRefs()
		if theirs := refs[name]; err == nil && theirs.Commit == ref.Commit && theirs != ref {
			ref, err = theirs, a.Source.Fetch(a.Remote, gitops.Refs{name: theirs})
			r.Notes = append(r.Notes,
				fmt.Sprintf("the tag %s is lightweight here, so the remote's was checked", origin.Tag))
		}
		if err != nil {
			return fmt.Errorf("it is lightweight here, and the remote's cannot be had: %w", err)
		}
	}
	_, err := trust.VerifyTag(a.Source, origin.Tag, ref,
		signed.WithPublished(sign.Trust{Fingerprints: []string{origin.Signer}}))
	return err
}
