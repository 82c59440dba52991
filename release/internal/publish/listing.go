package publish

import (
	"cmp"
	"context"

	"git-sweets/recipe"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// listing is a project's feed while it is being changed, with the draft that takes its files.
type listing struct {
	site    *signing.Editor
	path    string
	feed    *feed.Feed
	address site.Address
	scratch string
	log     message.Log
	// deltas is nil if none are to be made.
	deltas *deltaMaker
	stored *storedFeed
}

// Version is one version that was released. release.Version describes the fields.
type Version struct {
	Version, Tag, Commit, Stability string
	Files                           []build.File
	Added                           bool
}

// add puts on the site what it lacks of an edition. tagSigner is recorded in the feed.
func (l listing) add(ctx context.Context, e built, tagSigner string, stability recipe.Stability) (Version, error) {
	// The version's order was checked before the build. A higher version published since does not stop the release.
	e.mayBeLower = true
	release, err := e.findPublished(l.feed.Releases())
	if err := cmp.Or(e.checkArchesNotRemoved(l.feed), err); err != nil {
		return Version{}, err
	}
	added := e.needsBuild(release)
	if added {
		if e.product == nil {
			return Version{}, siterepo.ErrRace
		}
		// The feed describes the project as its highest version does.
		if feed.IsAbove(l.feed.Releases(), e.Recipe.Version) {
			if err := l.describe(e.Recipe, e.product.Showcase); err != nil {
				return Version{}, err
			}
		}
		if len(release.Implementations) > 0 {
			stability = recipe.Stability(release.Stability())
		}
		if err := l.addImplementations(ctx, e, release, tagSigner, stability); err != nil {
			return Version{}, err
		}
		l.feed.SetImported(e.from)
		release, _ = feed.Find(l.feed.Releases(), e.Recipe.Version)
	}
	if e.product != nil && e.product.Attachment != "" && e.needsAttaching(l.feed) {
		update := format.Update{Recipe: e.Recipe, Built: e.product.Attachment}
		if err := l.attach(ctx, format.AttachedFor(e.Recipe), update); err != nil {
			return Version{}, err
		}
		added = true
	}
	v := Version{
		Version: release.Name(), Tag: e.tag, Commit: e.Commit.ID.String(), Stability: release.Stability(), Added: added,
	}
	if e.siteOnly {
		v.Tag = ""
	}
	for _, file := range release.Files() {
		v.Files = append(v.Files, build.File{Path: file.Href, Size: file.Size})
	}
	return v, l.site.PutSums(l.address, release)
}
