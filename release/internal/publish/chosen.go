package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// chosen is the project that a command is about, with its site.
type chosen struct {
	*project.Project
	to      destination
	attempt siterepo.Attempt
	// published is nil for the project at HEAD, whose recipe says how versions are written.
	published *feed.Feed
}

// chooseProject opens the site for the project that the options name, or else for the one at HEAD.
func chooseProject(ctx context.Context, w workspace, o Options) (c chosen, err error) {
	feedPath := site.FeedPath(o.Project)
	switch {
	case o.Project == "" && errors.Is(w.noHead, gitops.ErrUnborn):
		return c, hint.Errorf("this repository has no project of its own").
			Hint("Name a project of the site with --project.")
	case o.Project == "" && w.head == nil:
		return c, hint.Errorf("%s", hint.Problem(w.noHead)).
			Hint("Name a project of the site with --project, or change to the project's directory.")
	case w.head != nil && cmp.Or(o.Project, w.head.Recipe.Context) == w.head.Recipe.Context:
		c.Project, feedPath = w.head, w.head.FeedPath()
	case !site.IsFeedPath(feedPath):
		feedPath = site.CatalogFile
	}
	keys, err := w.unlockKeys(ctx, o)
	if err != nil {
		return c, err
	}
	if c.to, c.attempt, err = openDestination(w, feedPath, keys, o); err != nil || c.Project != nil {
		return c, err
	}
	if feedPath, err = findFeed(c.attempt.Site, o.Project); err == nil && feedPath != c.to.Feed {
		// Which of the site's files are fetched, and which losses count, depends on the feed.
		c.to.Feed = feedPath
		c.attempt, err = c.to.Begin()
	}
	if err == nil {
		c.published, err = c.attempt.Site.Feed(feedPath)
	}
	if err == nil {
		c.Project = describedBy(w.repo.Git, feedPath, c.published)
	}
	return c, err
}

// describedBy is the project as far as its feed tells.
func describedBy(git *gitops.Repo, feedPath string, f *feed.Feed) *project.Project {
	r := f.Recipe(feedPath)
	r.Context = strings.TrimSuffix(feedPath, ".xml")
	return &project.Project{Repo: git, Recipe: r}
}

// findFeed takes a name for a project's id, else for its name, or else for either in any case.
func findFeed(editor *signing.Editor, name string) (string, error) {
	if site.IsFeedPath(site.FeedPath(name)) {
		if has, err := editor.Draft.Has(site.FeedPath(name)); has || err != nil {
			return site.FeedPath(name), err
		}
	}
	var listed catalog.Catalog
	// The catalog only leads to a feed, which is then verified.
	if signed, _ := editor.Signed(site.CatalogFile); signed != nil {
		listed, _ = catalog.Parse(signed.XML)
	}
	found, err := catalog.Find(listed.Projects, name)
	if has, _ := editor.Draft.Has(found.Feed); err == nil && (!has || !site.IsFeedPath(found.Feed)) {
		err = fmt.Errorf("the site's catalog lists %s, but the site has no such feed", name)
	}
	return found.Feed, err
}

// versionNamed reads a version, which may be named by its tag.
func (c chosen) versionNamed(name string) (version.Version, error) {
	if c.published != nil {
		for _, release := range c.published.Releases() {
			if origin := release.Origin(); slices.Contains([]string{release.Name(), origin.Tag, origin.Import.Tag},
				name) &&
				name != "" {
				return release.Version, nil
			}
		}
		for _, removal := range c.published.Removals() {
			if removal.Name == name {
				return removal.Version, nil
			}
		}
	}
	v, err := c.Recipe.ParseVersion(name)
	if tagged := c.to.Repo.Tag.Version(c.Recipe, name); err != nil && !tagged.IsZero() {
		return tagged, nil
	}
	return v, err
}

// ownProjects lists the project at HEAD, if there is one, and those that an allowed key has imported.
func ownProjects(w workspace, a siterepo.Attempt) ([]*project.Project, error) {
	var all []*project.Project
	if w.head != nil {
		all = append(all, w.head)
	}
	names, err := site.Feeds(a.Site.Draft.Base())
	for _, name := range names {
		if f := a.Site.Own(name); f != nil && f.Imported().Source != "" && name != w.feedPath() {
			all = append(all, describedBy(w.repo.Git, name, f))
		}
	}
	return all, err
}

// feedPath is that of the project at HEAD, or "".
func (w workspace) feedPath() string {
	if w.head == nil {
		return ""
	}
	return w.head.FeedPath()
}
