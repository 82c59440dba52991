package release

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// Options says what Release publishes.
type Options struct {
	Publishing
	Versioning
	// Tag names an existing tag to release instead of HEAD, and AllTags every version tag.
	Tag     string
	AllTags bool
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
	// FlatpakRef is the address of the .flatpakref, or "". With OnlyFlatpak, the feed has nothing but source.
	FlatpakRef  string
	OnlyFlatpak bool
	Versions    []Version
	Skipped     []Skipped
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
	// parent is set if the commit is new, and the branch must move to it from there.
	parent     gitops.ID
	tag, notes string
	time       time.Time
	// product is nil if the site has everything already.
	product *pack.Product
}

func (e *edition) title() string {
	return fmt.Sprintf("%s %s", oneLine(e.recipe.Name), e.recipe.Version)
}

// Release builds, signs and publishes a version. Checks come first and nothing
// is visible until all is ready; run again, it finishes what is left.
func Release(ctx context.Context, repo *gitops.Repo, options Options) (*Result, error) {
	s, err := openSession(ctx, repo, options.Publishing)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if s.arch, err = parseArch(options.Arch); err != nil {
		return nil, err
	}
	if err := s.prepareKeys(); err != nil {
		return nil, err
	}
	result := &Result{}
	v, editions, err := s.editions(options, result)
	if err != nil {
		return result, err
	}
	r := s.project.recipe
	result.Name, result.Activity, result.Runnable = oneLine(r.Name), r.Activity, len(r.Commands) > 0
	result.Outcome, err = s.publish(v, func(v view, draft *site.Draft, batch *gitops.Batch) (work edit, err error) {
		last := editions[len(editions)-1]
		if work.message = "Release " + last.title(); options.Tag == "" && !options.AllTags {
			if work.push, err = s.branchPush(v, last.commit.ID); err != nil {
				return work, err
			}
		}
		f, err := s.feed(draft)
		if err != nil {
			return work, err
		}
		result.Versions = nil
		for _, e := range editions {
			signer, err := s.ensureTag(v, batch, e, &work)
			if err != nil {
				return work, err
			}
			released, err := s.addEdition(draft, f, e, signer, cmp.Or(options.Stability, e.recipe.Stability))
			if err != nil {
				return work, err
			}
			result.Versions = append(result.Versions, released)
		}
		result.FlatpakRef, result.OnlyFlatpak = f.Flatpak().Ref.Href, r.Flatpak.Alone
		return work, s.putFeed(draft, f)
	})
	return result, err
}

// editions chooses, checks and builds what is to be released.
func (s *session) editions(options Options, result *Result) (v view, all []*edition, err error) {
	var e *edition
	if options.Tag == "" && !options.AllTags {
		if e, err = s.current(options.Versioning); err != nil {
			return v, nil, err
		}
	}
	if v, err = s.prepareSite(); err != nil {
		return v, nil, err
	}
	switch {
	case options.AllTags:
		// A feed that cannot be trusted is no reason to skip a tag, but to stop.
		if _, err = s.published(v); err == nil {
			all, result.Skipped, err = s.history(v)
		}
		if err == nil && len(all) == 0 {
			err = fmt.Errorf("none of the tags can be released\nRelease the present version with: git sweets release")
		}
		return v, all, err
	case options.Tag != "":
		if e, err = s.tagged(v.local, options.Tag); err == nil {
			s.project, err = e.project, e.lint(s.repo, s.Log)
		}
	default:
		if err = s.checkTag(v, e); err == nil {
			_, err = s.branchPush(v, e.commit.ID)
		}
	}
	if err == nil {
		err = s.prepareEdition(v, e, options.Maintenance || options.Tag != "", s.Log)
	}
	return v, []*edition{e}, err
}

// prepareEdition makes an edition's notes and archives, unless the site has them.
func (s *session) prepareEdition(v view, e *edition, mayBeLower bool, log Log) error {
	if err := s.checkTag(v, e); err != nil {
		return err
	}
	f, err := s.published(v)
	if err != nil {
		return err
	}
	published, err := e.among(f.Releases(), mayBeLower)
	wantsFlatpak := s.wantsFlatpak(e.recipe, f.Flatpak())
	if err != nil || !s.lacks(published, e.recipe) && !wantsFlatpak {
		return err
	}
	if e.notes, err = s.notes(v, e); err != nil {
		return err
	}
	draft, err := s.draft(v)
	if err != nil {
		return err
	}
	job := pack.Job{Arch: s.arch, OnSite: func(name string) bool { has, _ := draft.Has(site.FeedPath(name)); return has }}
	job.Flatpak, job.URL = wantsFlatpak, e.archiveURL(s.address)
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
	e.product, err = e.pack(s.ctx, s.repo, e.tag, job, log)
	return err
}

// lacks reports whether a release has nothing yet for the machine that is built for.
func (s *session) lacks(published feed.Release, r *recipe.Recipe) bool {
	return !slices.ContainsFunc(published.Implementations, func(impl feed.Implementation) bool {
		return r.Flatpak.Alone || impl.Arch == "" || impl.Arch == cmp.Or(s.arch, platform.Host())
	})
}

// among returns what a feed has of this version, which may be nothing. What is
// published never changes, so anything from another commit is an error.
func (e *edition) among(releases []feed.Release, mayBeLower bool) (feed.Release, error) {
	v := e.recipe.Version
	release, found := feed.Find(releases, v)
	if n := len(releases); !found && !mayBeLower && n > 0 && version.Compare(v.Feed(), releases[n-1].Version) < 0 {
		return release, fmt.Errorf("version %s is lower than %s, which is published\nName a higher one: git sweets release VERSION\n%s", v, releases[n-1].Name(), maintenanceHint)
	}
	if !found || release.Origin().Commit == e.commit.ID.String() {
		return release, nil
	}
	problem := fmt.Sprintf("version %s is already published, with other content", release.Name())
	if release.Name() != v.String() {
		problem = fmt.Sprintf("clients cannot tell version %s from %s, which is already published", v, release.Name())
	}
	return release, fmt.Errorf("%s\nRelease the next version with: git sweets release --bump", problem)
}
