package release

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// edition is one version on its way to the site.
type edition struct {
	*project.Project
	// parent is set if the commit is new, and the branch must move to it from there.
	parent     gitops.ID
	tag, notes string
	time       time.Time
	// product is nil if the site has everything already.
	product *build.Product
}

// prepareEdition makes an edition's notes and archives, unless the site has them.
func (s *session) prepareEdition(v siterepo.Attempt, e *edition, mayBeLower bool, log Log) error {
	f, err := s.ownFeed(v.Site)
	if err != nil {
		return err
	}
	published, err := e.among(f.Releases(), mayBeLower)
	attached := format.AttachedFor(e.Recipe)
	attach := attached != nil && attached.Due(e.Recipe, f.Attachment(), s.arch)
	if err != nil || !s.lacks(published, e.Recipe) && !attach {
		return err
	}
	if e.notes, err = e.Notes(s.Tag, v.Local, e.tag); err != nil {
		return err
	}
	job := build.Job{Arch: s.arch, OnSite: func(name string) bool { has, _ := v.Site.Draft.Has(site.FeedPath(name)); return has }}
	job.Attach, job.URL = attach, e.ArchiveURL(s.address)
	if job.Dir, err = os.MkdirTemp(s.scratch, ""); err != nil {
		return err
	}
	// A further architecture must match the first in all that they share.
	if e.time = published.Origin().Time; e.time.IsZero() {
		e.time, err = e.Project.Time()
	} else if source, ok := published.Source(); ok && e.Recipe.Source.Exec.Text != "" {
		job.PublishedSource, err = v.Site.Draft.Save(site.AddressOf(f.URI()), source.Files[0], s.scratch)
	}
	if err != nil {
		return err
	}
	job.Time = e.time
	job.Log = log.internal()
	e.product, err = build.Project(s.ctx, e.Project, e.tag, job)
	return err
}

// lacks reports whether a release has nothing yet for the machine that is built for.
func (s *session) lacks(published feed.Release, r *recipe.Recipe) bool {
	return !slices.ContainsFunc(published.Implementations, func(impl feed.Implementation) bool {
		return format.OnlyAttached(r) || impl.Arch == "" || impl.Arch == cmp.Or(s.arch, platform.Host())
	})
}

// among returns what a feed has of this version, which may be nothing. What is
// published never changes, so anything from another commit is an error.
func (e *edition) among(releases []feed.Release, mayBeLower bool) (feed.Release, error) {
	v := e.Recipe.Version
	release, found := feed.Find(releases, v)
	if n := len(releases); !found && !mayBeLower && n > 0 && version.Compare(v.Feed(), releases[n-1].Version) < 0 {
		return release, hint.Errorf("version %s is lower than %s, which is published", v, releases[n-1].Name()).
			Hint("Name a higher one: git sweets release VERSION").
			Hint(project.MaintenanceHint)
	}
	if !found || release.Origin().Commit == e.Commit.ID.String() {
		return release, nil
	}
	problem := fmt.Sprintf("version %s is already published, with other content", release.Name())
	if release.Name() != v.String() {
		problem = fmt.Sprintf("clients cannot tell version %s from %s, which is already published", v, release.Name())
	}
	return release, hint.Errorf("%s", problem).
		Hint("Release the next version with: git sweets release --bump")
}

// current returns the edition of HEAD or, for another version, of a new commit
// on top of it. That commit is stored, but no ref names it yet.
func (s *session) current(options Versioning) (*edition, error) {
	if err := s.checkClean(); err != nil {
		return nil, err
	}
	e := &edition{Project: s.project}
	wanted, err := e.ChooseVersion(s.Tag, project.Versioning(options))
	if err != nil {
		return nil, err
	}
	if wanted.String() != e.Recipe.Version.String() {
		if s.Head == "" {
			return nil, hint.Errorf("HEAD is detached, so there is no branch to commit the new version to").
				Hint("Switch to a branch, or release the recipe's version as it is.")
		}
		e.parent = e.Commit.ID
		if e.Project, err = e.CommitVersion(wanted, s.Tag, s.Author(s.keys.Signers[0].Key())); err != nil {
			return nil, err
		}
	}
	e.tag = s.Tag.Name(e.Recipe.Version)
	return e, exported(e.Lint(s.Log.internal()))
}
