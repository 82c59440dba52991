package release

import (
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/siterepo"
)

// Skipped is a tag that was not released.
type Skipped struct{ Tag, Reason string }

var trailingVersion = lazy.Regexp(`(?:^|[-_/v])(\d+(?:\.\d+)*(?:-(?:pre|rc|post)\d*)?)$`)

// tagged returns the edition of an existing tag, whatever its name.
func (s *session) tagged(refs gitops.Refs, name string) (*edition, error) {
	t := project.VersionTag{Name: name, Version: s.Tag.Version(s.project.Recipe, name), Commit: refs[gitops.TagRef(name)].Commit}
	if t.Commit.IsZero() {
		return nil, hint.Errorf("there is no tag %s", name).
			Hint("List the tags with git tag, or fetch the remote's with git fetch --tags.")
	}
	if m := trailingVersion().FindStringSubmatch(name); t.Version.IsZero() && m != nil {
		t.Version, _ = s.project.Recipe.ParseVersion(m[1]) // It may be a number that is no version.
	}
	p, err := t.Open(s.Git, s.project.Dir)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the tag %s: %w", name, err)
	case !t.Version.IsZero() && !t.Agrees(p.Recipe):
		return nil, hint.Errorf("the tag %s disagrees with its tree, whose recipe has version %s", name, p.Recipe.VersionText).
			Hint("Release a commit whose recipe says %s.", t.Version)
	}
	// An old commit cannot be mended, but today's recipe can switch a rule off.
	p.Recipe.Ignore = append(p.Recipe.Ignore, s.project.Recipe.Ignore...)
	return &edition{Project: p, tag: name}, nil
}

// history builds every version tag that can be released, and says why the others cannot.
func (s *session) history(v siterepo.Attempt) (editions []*edition, skipped []Skipped, err error) {
	// A feed that cannot be trusted is no reason to skip a tag, but to stop.
	if _, err := s.ownFeed(v.Site); err != nil {
		return nil, nil, err
	}
	quiet := Log{Note: s.Log.Note}
	tags := s.Tag.Versions(s.project.Recipe, v.Local)
	for i, t := range tags {
		e, err := s.tagged(v.Local, t.Name)
		if err == nil {
			// Flatpak users get only the highest version.
			e.Recipe.Flatpak.Publish = e.Recipe.Flatpak.Publish && i == len(tags)-1
			err = exported(e.Judge(e.Findings, quiet.internal()))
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
			skipped = append(skipped, Skipped{t.Name, hint.Problem(err)})
		} else {
			editions = append(editions, e)
		}
	}
	if len(editions)+len(skipped) == 0 {
		err = hint.Errorf("no tag fits the pattern %s", s.Tag).
			Hint("Fetch the tags with git fetch --tags, or give their pattern: --tag-pattern 'release-%s'", recipe.VersionMark)
	} else if len(editions) == 0 {
		err = hint.Errorf("none of the tags can be released").
			Hint("Release the present version with: git sweets release")
	}
	return editions, skipped, err
}

func (s *session) checkNew(e *edition, earlier []*edition) error {
	if context := s.project.Recipe.Context; e.Recipe.Context != context {
		return fmt.Errorf("its recipe has the id %s, not %s", e.Recipe.Context, context)
	}
	if i := slices.IndexFunc(earlier, func(o *edition) bool { return version.Compare(o.Recipe.Version.Feed(), e.Recipe.Version.Feed()) == 0 }); i >= 0 {
		return fmt.Errorf("clients cannot tell its version from that of %s", earlier[i].tag)
	}
	return nil
}
