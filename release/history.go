package release

import (
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
)

// Skipped is a tag that was not released.
type Skipped struct{ Tag, Reason string }

var trailingVersion = lazy.Regexp(`(?:^|[-_/v])(\d+(?:\.\d+)*(?:-(?:pre|rc|post)\d*)?)$`)

// tagged returns the edition of an existing tag, whatever its name.
func (s *session) tagged(refs gitops.Refs, name string) (*edition, error) {
	t := versionTag{name, s.tag.version(s.project.recipe, name), refs[gitops.TagRef(name)].Commit}
	if t.commit.IsZero() {
		return nil, hint.Errorf("there is no tag %s", name).
			Hint("List the tags with git tag, or fetch the remote's with git fetch --tags.")
	}
	if m := trailingVersion().FindStringSubmatch(name); t.version.IsZero() && m != nil {
		t.version, _ = s.project.recipe.ParseVersion(m[1]) // It may be a number that is no version.
	}
	p, err := t.open(s.repo, s.project.dir)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the tag %s: %w", name, err)
	case !t.version.IsZero() && !t.agrees(p.recipe):
		return nil, hint.Errorf("the tag %s disagrees with its tree, whose recipe has version %s", name, p.recipe.VersionText).
			Hint("Release a commit whose recipe says %s.", t.version)
	}
	// An old commit cannot be mended, but today's recipe can switch a rule off.
	p.recipe.Ignore = append(p.recipe.Ignore, s.project.recipe.Ignore...)
	return &edition{project: p, tag: name}, nil
}

// history builds every version tag that can be released, and says why the others cannot.
func (s *session) history(v view) (editions []*edition, skipped []Skipped, err error) {
	// A feed that cannot be trusted is no reason to skip a tag, but to stop.
	if _, err := s.ownFeed(v.draft); err != nil {
		return nil, nil, err
	}
	quiet := Log{Note: s.Log.Note}
	tags := s.tag.versions(s.project.recipe, v.local)
	for i, t := range tags {
		e, err := s.tagged(v.local, t.name)
		if err == nil {
			// Flatpak users get only the highest version.
			e.recipe.Flatpak.Publish = e.recipe.Flatpak.Publish && i == len(tags)-1
			err = e.judge(e.findings, quiet)
		}
		if err == nil {
			err = s.checkNew(e, editions)
		}
		if err == nil {
			err = s.checkTag(v, e)
		}
		if err == nil {
			err = s.prepareEdition(v, e, true, quiet)
		}
		if s.ctx.Err() != nil {
			return nil, nil, s.ctx.Err()
		}
		if err != nil {
			skipped = append(skipped, Skipped{t.name, hint.Problem(err)})
		} else {
			editions = append(editions, e)
		}
	}
	if len(editions)+len(skipped) == 0 {
		err = hint.Errorf("no tag fits the pattern %s", s.tag).
			Hint("Fetch the tags with git fetch --tags, or give their pattern: --tag-pattern 'release-%s'", recipe.VersionMark)
	} else if len(editions) == 0 {
		err = hint.Errorf("none of the tags can be released").
			Hint("Release the present version with: git sweets release")
	}
	return editions, skipped, err
}

func (s *session) checkNew(e *edition, earlier []*edition) error {
	if context := s.project.recipe.Context; e.recipe.Context != context {
		return fmt.Errorf("its recipe has the id %s, not %s", e.recipe.Context, context)
	}
	if i := slices.IndexFunc(earlier, func(o *edition) bool { return version.Compare(o.recipe.Version.Feed(), e.recipe.Version.Feed()) == 0 }); i >= 0 {
		return fmt.Errorf("clients cannot tell its version from that of %s", earlier[i].tag)
	}
	return nil
}
