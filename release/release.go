package release

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// Options says what Release publishes.
type Options struct {
	Publishing
	// Stability replaces the recipe's.
	Stability recipe.Stability
	// Arch names the machine of a cross build, as in Linux-aarch64.
	Arch string
}

// Result is what Release did.
type Result struct {
	Outcome
	Name     string
	Activity bool
	// Runnable is false for a library.
	Runnable bool
	Versions []Version
}

// Version is one version that was released.
type Version struct {
	Version, Tag, Commit, Stability string
	// Files are the version's archives, with their URLs as paths.
	Files []File
	// Added is false if the site had all of it already.
	Added bool
}

// edition is one version on its way to the site.
type edition struct {
	*project
	tag  string
	time time.Time
	// product is nil if the site has everything already.
	product *pack.Product
}

func (e *edition) tagMessage() string {
	return fmt.Sprintf("%s %s", oneLine(e.recipe.Name), e.recipe.Version)
}

// Release builds, signs and publishes the version at HEAD. Checks come first and
// nothing is visible until all is ready; run again, it finishes what is left.
func Release(ctx context.Context, repo *gitops.Repo, options Options) (*Result, error) {
	s, err := openSession(ctx, repo, options.Publishing)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if s.arch, err = parseArch(options.Arch); err != nil {
		return nil, err
	}
	if err := s.checkClean(); err != nil {
		return nil, err
	}
	if err := s.project.lint(repo, s.Log); err != nil {
		return nil, err
	}
	if err := s.prepareSite(); err != nil {
		return nil, err
	}
	v, err := s.look()
	if err != nil {
		return nil, err
	}
	e := &edition{project: s.project, tag: s.tag.name(s.project.recipe.Version)}
	if err := s.checkTag(v, e); err != nil {
		return nil, err
	}
	if _, err := s.branchPush(v, e.commit.ID, e.commit.ID); err != nil {
		return nil, err
	}
	if err := s.build(v, e); err != nil {
		return nil, err
	}

	r := s.project.recipe
	result := &Result{Name: oneLine(r.Name), Activity: r.Activity, Runnable: len(r.Commands) > 0}
	result.Outcome, err = s.publish(v, func(v view, draft *site.Draft, batch *gitops.Batch) (edit, error) {
		work := edit{message: "Release " + e.tagMessage()}
		if work.push, err = s.branchPush(v, e.commit.ID, e.commit.ID); err != nil {
			return work, err
		}
		if err := s.ensureTag(v, batch, e, &work); err != nil {
			return work, err
		}
		released, err := s.addEdition(draft, e, cmp.Or(options.Stability, e.recipe.Stability))
		result.Versions = []Version{released}
		return work, err
	})
	return result, err
}

// build makes an edition's archives, unless the site has them.
func (s *session) build(v view, e *edition) error {
	draft, err := s.draft(v, s.repo.NewBatch())
	if err != nil {
		return err
	}
	f, err := s.feed(draft)
	if err != nil {
		return err
	}
	published, err := e.published(f.Releases())
	if err != nil || !s.lacks(published) {
		return err
	}
	job := pack.Job{Arch: s.arch, OnSite: func(name string) bool { has, _ := draft.Has(site.FeedPath(name)); return has }}
	if job.Dir, err = os.MkdirTemp(s.scratch, ""); err != nil {
		return err
	}
	// A further architecture must match the first in all that they share.
	if e.time = published.Origin().Time; e.time.IsZero() {
		e.time, err = e.project.time()
	} else if source, ok := published.Source(); ok && e.recipe.Source.Exec.Text != "" {
		job.PublishedSource, err = draft.Save(s.address, source.Files[0], s.scratch)
	}
	if err != nil {
		return err
	}
	job.Time = e.time
	e.product, err = e.pack(s.ctx, s.repo, e.tag, job, s.Log)
	return err
}

// lacks reports whether a release has nothing yet for the machine that is built for.
func (s *session) lacks(published feed.Release) bool {
	return !slices.ContainsFunc(published.Implementations, func(impl feed.Implementation) bool {
		return impl.Arch == "" || impl.Arch == cmp.Or(s.arch, platform.Host())
	})
}

// published returns what the feed has of this version, which may be nothing.
// What is published never changes, so anything from another commit is an error.
func (e *edition) published(releases []feed.Release) (feed.Release, error) {
	release, found := feed.Find(releases, e.recipe.Version)
	if !found || release.Origin().Commit == e.commit.ID.String() {
		return release, nil
	}
	problem := fmt.Sprintf("version %s is already published, with other content", release.Name())
	if release.Name() != e.recipe.Version.String() {
		problem = fmt.Sprintf("clients cannot tell version %s from %s, which is already published", e.recipe.Version, release.Name())
	}
	return release, fmt.Errorf("%s\nRaise the version in %s and commit, then run this again.", problem, path.Join(e.dir, e.recipe.Path))
}
