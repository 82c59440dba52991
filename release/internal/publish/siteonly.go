package publish

import (
	"cmp"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/upstream"
)

// checkSiteOnly refuses a version that would take a commit.
func checkSiteOnly(w workspace, versioning project.Versioning) error {
	if versioning.Bump == "" && cmp.Or(versioning.Version, w.head.Recipe.VersionText) == w.head.Recipe.VersionText {
		return nil
	}
	return hint.Errorf("a new version takes a commit, and --site-only makes none").
		Hint("Commit it first with git sweets tag --commit-only, or leave the version out.")
}

// settingsOfCopy keeps only what says how the author's tags are named.
func settingsOfCopy(authors recipe.Publish, log message.Log) recipe.Publish {
	places := cmp.Or(authors.URL, authors.Remote, authors.Branch, authors.Store)
	if places != "" || len(authors.Mirrors)+len(authors.Keys) > 0 {
		log.Note("--site-only takes its settings from flags and git config, and not from the recipe's [Publish]")
	}
	return recipe.Publish{Tag: authors.Tag}
}

// siteOnlyEdition gives an edition no tag. It is a copy of what is in the
// repository that this was cloned from, unless the feed has releases of the signer's own.
func siteOnlyEdition(w workspace, a siterepo.Attempt, e edition, f *feed.Feed, newSource []string) (edition, error) {
	e.siteOnly, e.isHead = true, false
	from := feed.Import{Source: upstream.SourceOf(w.repo.Git, "")}
	if f.EverReleased() && f.Imported().Source == "" {
		return e, nil
	}
	if a.Local[gitops.TagRef(e.tag)].Commit == e.Commit.ID {
		from.Tag = e.tag
	}
	e.from = from
	return e, e.checkSource(f, newSource)
}

func (e edition) checkSource(f *feed.Feed, newSource []string) error {
	return checkSource(f, e.from, e.Recipe, newSource)
}

// checkSource refuses a version from another source than the feed has, unless the user has allowed that for its id.
func checkSource(f *feed.Feed, from feed.Import, r *recipe.Recipe, newSource []string) error {
	if slices.Contains(newSource, r.Context) {
		return nil
	}
	return upstream.CheckSource(f, from, r)
}
