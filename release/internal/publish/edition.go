package publish

import (
	"fmt"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
)

// edition is one version that is to be released.
type edition struct {
	*project.Project
	tag string
	// isHead is set if the current branch is pushed with it.
	isHead bool
	// parent is set if the commit is new, and the branch must move to it from there.
	parent gitops.ID
	// staleTag is a local tag of its name that is to be replaced, or zero.
	staleTag gitops.ID
	// mayBeLower lets it be below a published version.
	mayBeLower bool
	// superseded is set if a higher version is released with it. An attachment holds only the highest.
	superseded bool
	// siteOnly is set if no tag is made or pushed for it. from is zero unless it is a copy of someone else's work.
	siteOnly bool
	from     feed.Import
	// arches are the machines that it is for. With none, that is this one.
	arches []string
	// unfit says why --all-tags must skip it. Nothing but tag need then be set.
	unfit error
}

// headEdition returns the linted edition of HEAD or, for another version, of a
// new commit on top of it. That commit is stored, but no ref names it yet.
func headEdition(w workspace, who gitops.Identity, versioning project.Versioning, log message.Log) (edition, error) {
	if err := w.checkClean(); err != nil {
		return edition{}, err
	}
	wanted, err := w.head.ChooseVersion(w.repo.Tag, versioning)
	if err != nil {
		return edition{}, err
	}
	e := edition{Project: w.head, isHead: true, mayBeLower: versioning.Maintenance}
	if wanted.String() != w.head.Recipe.Version.String() {
		if w.repo.Head == "" {
			return edition{}, hint.Errorf("HEAD is detached, so there is no branch to commit the new version to").
				Hint("Switch to a branch, or release the recipe's version as it is.")
		}
		refs, err := w.repo.Git.Refs()
		if err != nil {
			return edition{}, err
		}
		e.parent = w.head.Commit.ID
		e.Project, err = w.head.CommitVersion(wanted, w.repo.History(refs, log), who)
		if err != nil {
			return edition{}, err
		}
	}
	e.tag = w.repo.Tag.Name(e.Recipe.Version)
	return e, e.Lint(log)
}

// taggedEdition returns the edition of an existing tag, whatever its name.
func taggedEdition(w workspace, refs gitops.Refs, name string) (edition, error) {
	current := w.head.Recipe
	t := project.VersionTag{Name: name, Commit: refs[gitops.TagRef(name)].Commit}
	if t.Commit.IsZero() {
		return edition{}, hint.Errorf("there is no tag %s", name).
			Hint("List the tags with git tag, or fetch the remote's with git fetch --tags.")
	}
	p, err := t.Open(w.repo.Git, w.head.Dir)
	if err != nil {
		return edition{}, fmt.Errorf("the tag %s: %w", name, err)
	}
	if w.repo.Tag.Disagrees(p.Recipe, name) {
		return edition{}, hint.Errorf("the tag %s disagrees with its tree, whose recipe has version %s",
			name, p.Recipe.VersionText).
			Hint("Tag a commit whose recipe has the tag's version. git sweets tag VERSION commits one, and tags it.")
	}
	// An old commit cannot be changed, but today's recipe can switch a rule off for it, or call a file foreign.
	p.Recipe.Ignore = append(p.Recipe.Ignore, current.Ignore...)
	p.Recipe.Unlinted = append(p.Recipe.Unlinted, current.Unlinted...)
	if p.Commit.ID != w.head.Commit.ID {
		p.Recipe.Foreign = append(p.Recipe.Foreign, current.Foreign...)
	}
	return edition{Project: p, tag: name, mayBeLower: true}, nil
}

// findPublished returns what a feed has of this version, which may be nothing.
// What is published never changes, so anything from another commit is an error.
func (e edition) findPublished(releases []feed.Release) (feed.Release, error) {
	v := e.Recipe.Version
	release, found := feed.Find(releases, v)
	if !found && !e.mayBeLower && !feed.IsAbove(releases, v) {
		return release, hint.Errorf("version %s is lower than %s, which is published",
			v, releases[len(releases)-1].Name()).
			Hint("Name a higher one: git sweets release VERSION").
			Hint(project.MaintenanceHint)
	}
	if !found || release.Origin().Commit == e.Commit.ID.String() {
		return release, nil
	}
	taken := hint.Errorf("version %s is already published, with other content", release.Name())
	if release.Name() != v.String() {
		taken = hint.Errorf("clients cannot tell version %s from %s, which is already published", v, release.Name())
	}
	if e.from.Source != "" {
		return release, taken.Hint("What is published is never replaced. It takes a new version from its author.")
	}
	return release, taken.Hint("Release the next version with: git sweets release --bump")
}

// checkNumbered looks at a new version such as 1.2.0-1 while 1.2.0 is not published, which it would shut out.
// That may be a packager's first revision of 1.2.0, but 1.2.0-0 is what npm calls a pre-release.
func (e edition) checkNumbered(releases []feed.Release, log message.Log) error {
	v := e.Recipe.Version
	final, numbered := version.Parse(project.NumberedPreReleaseOf(v))
	if _, found := feed.Find(releases, final); numbered != nil || found || e.Recipe.Activity {
		return nil //nolint:nilerr // The version is of another kind.
	}
	problem := fmt.Sprintf("Zero Install takes %s for later than %s, and not for a pre-release of it", v, final)
	instead := strings.Replace(v.String(), "-", "-pre.", 1)
	if strings.HasPrefix(v.String(), final.String()+"-0") {
		return hint.Errorf("%s", problem).Hint("Call it %s. For a packager's revision, count from 1.", instead)
	}
	log.Warn(problem + "; a pre-release would be " + instead)
	return nil
}
