package release

import (
	"cmp"
	"context"
	"fmt"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/siterepo"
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

// Release builds, signs and publishes a version. Checks come first and nothing
// is visible until all is ready; run again, it finishes what is left.
func Release(ctx context.Context, repo *gitops.Repo, options Options) (*Result, error) {
	s, err := openSession(ctx, repo, options.Publishing)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if s.arch, err = platform.Parse(options.Arch); err != nil {
		return nil, err
	}
	if err := s.prepareKeys(); err != nil {
		return nil, err
	}
	var p plan
	switch {
	case options.AllTags:
		p, err = s.planHistory()
	case options.Tag != "":
		p, err = s.planTag(options.Tag)
	default:
		p, err = s.planHead(options.Versioning)
	}
	r := s.project.Recipe
	result := &Result{Name: message.OneLine(r.Name), Activity: r.Activity, Runnable: len(r.Commands) > 0, OnlyFlatpak: r.Flatpak.Alone, Skipped: p.skipped}
	if err != nil {
		return result, err
	}
	result.Outcome, err = s.publish(p.view, func(v siterepo.Attempt) (siterepo.Edit, error) { return s.addEditions(v, p, options.Stability, result) })
	return result, err
}

// plan is what is to be released, checked and built.
type plan struct {
	view     siterepo.Attempt
	editions []*edition
	skipped  []Skipped
	// withBranch is set if the current branch is pushed too.
	withBranch bool
}

// planHead commits the version if need be and lints, looks at the remote,
// checks that it would take the tag and the branch, and only then builds.
func (s *session) planHead(versioning Versioning) (plan, error) {
	e, err := s.current(versioning)
	if err != nil {
		return plan{}, err
	}
	v, err := s.prepareSite()
	if err != nil {
		return plan{}, err
	}
	// A branch that is behind comes first: the tag is then likely a colleague's release.
	if _, err := s.BranchPush(v.View, e.Commit.ID); err != nil {
		return plan{}, err
	}
	if err := s.checkTag(v, e); err != nil {
		return plan{}, err
	}
	return plan{view: v, editions: []*edition{e}, withBranch: true}, s.prepareEdition(v, e, versioning.Maintenance, s.Log)
}

func (s *session) planTag(name string) (plan, error) {
	v, err := s.prepareSite()
	if err != nil {
		return plan{}, err
	}
	e, err := s.tagged(v.Local, name)
	if err != nil {
		return plan{}, err
	}
	s.project = e.Project
	if err := exported(e.Lint(s.Log.internal())); err != nil {
		return plan{}, err
	}
	if err := s.checkTag(v, e); err != nil {
		return plan{}, err
	}
	return plan{view: v, editions: []*edition{e}}, s.prepareEdition(v, e, true, s.Log)
}

func (s *session) planHistory() (p plan, err error) {
	if p.view, err = s.prepareSite(); err == nil {
		p.editions, p.skipped, err = s.history(p.view)
	}
	return p, err
}

// addEditions tags each edition, puts it in the feed and signs that. After a lost race it runs again.
func (s *session) addEditions(v siterepo.Attempt, p plan, stability recipe.Stability, result *Result) (work siterepo.Edit, err error) {
	last := p.editions[len(p.editions)-1]
	work.Subject = "Release " + last.Title()
	if p.withBranch {
		if work.Push, err = s.BranchPush(v.View, last.Commit.ID); err != nil {
			return work, err
		}
	}
	f, err := s.feed(v.Site)
	if err != nil {
		return work, err
	}
	result.Versions = nil
	for _, e := range p.editions {
		signer, err := s.ensureTag(v, v.Site.Draft.Batch(), e, &work)
		if err != nil {
			return work, err
		}
		released, err := s.addEdition(v.Site, f, e, signer, cmp.Or(stability, e.Recipe.Stability))
		if err != nil {
			return work, err
		}
		if stability != "" && released.Stability != string(stability) && len(p.editions) == 1 {
			s.Log.internal().Warn(fmt.Sprintf("version %s is published as %s, and stays so; change that with: git sweets promote %s %s", released.Version, released.Stability, shell.Quote(released.Version), stability))
		}
		result.Versions = append(result.Versions, released)
	}
	result.FlatpakRef = f.Attachment().Entry.Href
	return work, s.putFeed(v.Site, f)
}
