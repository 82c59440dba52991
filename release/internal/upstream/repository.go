package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
)

// Repository is a git repository that is only read. One that is remote is fetched into a scratch directory.
type Repository struct {
	// Source is how a feed names it.
	Source string

	git *gitops.Repo
	// remote is "" for one on disk.
	remote string
	refs   gitops.Refs
}

// OpenRepository lists a repository's refs. dir is an empty directory.
func OpenRepository(ctx context.Context, item Item, dir, workTree string) (r *Repository, err error) {
	r = &Repository{}
	if _, absent := os.Stat(item.Location); absent != nil {
		r.remote, r.Source = item.Location, Public(item.Location, workTree)
		if r.git, err = gitops.InitBare(ctx, dir, "main"); err != nil {
			return nil, err
		}
		if r.refs, err = r.git.RemoteRefs(r.remote); err != nil && recipe.IsWebURL(r.remote) {
			err = fmt.Errorf("it is no .xo, no page that lists any, and no git repository that answers: %w", err)
		}
	} else if r.git, err = gitops.OpenNamed(ctx, item.Location); errors.Is(err, gitops.ErrNoRepository) {
		return nil, hint.Errorf("it is an activity's directory, but no git repository").
			Hint("Make a bundle of it with python3 setup.py dist_xo, or commit it to a repository.")
	} else if err != nil {
		return nil, err
	} else {
		r.Source = SourceOf(r.git, workTree)
		r.refs, err = r.git.Refs()
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Explain replaces advice that would take a clone, which the user does not have of a remote repository.
func (r *Repository) Explain(err error) error {
	lacking, is := errors.AsType[gitops.UnfetchedError](err)
	if !is || r.remote == "" {
		return err
	}
	return hint.Errorf("import does not fetch %s", lacking.What).
		Hint("Clone it with git clone --recurse-submodules, and import the clone.")
}

// Close stops its git processes.
func (r *Repository) Close() { r.git.Close() }

// Version is the commit that a repository gives, with the activities that it has.
type Version struct {
	// Tag is "" for the head.
	Tag    string
	Commit gitops.ID
	// Activities is nil for a remote's commit that the caller knows, which has then not been fetched.
	Activities []*project.Project
}

// maxTags is how many of the highest tags are tried.
const maxTags = 10

// Newest finds the highest version tag that agrees with its tree, or else the head.
func (r *Repository) Newest(known func(gitops.ID) bool, log message.Log) (Version, error) {
	tags := project.ActivityTags(r.refs)
	var passedOver []string
	defer func() {
		if len(passedOver) > 0 {
			log.Warn("these tags are passed over, as their trees have other versions: " + message.Some(passedOver))
		}
	}()
	for _, t := range tags[:min(len(tags), maxTags)] {
		v, err := r.read(Version{Tag: t.Name, Commit: t.Commit}, gitops.TagRef(t.Name), known)
		agrees := func(p *project.Project) bool { return t.Agrees(p.Recipe) }
		if err == nil && (v.Activities == nil || slices.ContainsFunc(v.Activities, agrees)) {
			return v, nil
		} else if err != nil && !errors.Is(err, errNoActivity) {
			return v, err
		}
		passedOver = append(passedOver, t.Name)
	}
	ref, commit, err := r.head()
	if err != nil {
		return Version{}, err
	}
	if r.remote == "" && r.git.Shallow() {
		log.Warn("its head is taken, but it is a shallow clone, and may lack the tag of a release")
	}
	v, err := r.read(Version{Commit: commit}, ref, known)
	if err != nil {
		passedOver = nil
	}
	return v, err
}

// head falls back on the usual branches, since a bare repository's HEAD may name one that was never pushed.
func (r *Repository) head() (ref string, commit gitops.ID, err error) {
	if r.remote != "" {
		refs, err := r.git.RemoteBranch(r.remote, "HEAD")
		if commit = refs["HEAD"].Commit; err != nil {
			return "", commit, err
		}
	} else if c, unborn := r.git.Resolve("HEAD"); unborn == nil {
		commit = c.ID
	}
	ref = "HEAD"
	for _, name := range []string{"main", "master"} {
		if commit.IsZero() {
			ref, commit = gitops.BranchRef(name), r.refs[gitops.BranchRef(name)].Commit
		}
	}
	if commit.IsZero() {
		err = errors.New("the repository has no commit at its head")
	}
	return ref, commit, err
}

var errNoActivity = hint.Errorf("the repository has no activity: there is no %s", recipe.ActivityFile).
	Hint("For another kind of project, run git sweets release --site-only in a clone of it.")

// read finds the activity at the top of a commit or, if there is none, those below.
func (r *Repository) read(v Version, ref string, known func(gitops.ID) bool) (Version, error) {
	if r.remote != "" && known(v.Commit) {
		return v, nil
	} else if r.remote != "" {
		if err := r.git.FetchTip(r.remote, ref); err != nil {
			return v, err
		}
	}
	commit, err := r.git.Commit(v.Commit)
	if err != nil {
		return v, err
	} else if r.git.LacksFilesOf(commit) {
		return v, hint.Errorf("it is a partial clone that lacks files of %s, and git would fetch them into it",
			cmp.Or(v.Tag, "its head")).Hint("Import the address that it was cloned from, or a full clone.")
	}
	top, err := project.At(r.git, commit, r.git.Prefix)
	all := []*project.Project{top}
	if errors.Is(err, recipe.ErrNotFound) || err == nil && !top.Recipe.Activity {
		all, err = project.All(r.git, commit)
	}
	for i := 0; err == nil && i < len(all); i++ {
		p := all[i]
		below := r.git.Prefix == "." || strings.HasPrefix(p.Dir, r.git.Prefix+"/")
		if p.Recipe.Activity && (p == top || below && lint.ClaimOf(r.git.Tree(commit.Tree), p.Dir) != lint.Unclaimed) {
			v.Activities = append(v.Activities, p)
		}
	}
	if err == nil && v.Activities == nil {
		err = errNoActivity
	}
	return v, err
}

// Settle completes an activity's recipe as Sugar would, and refuses one that cannot be imported.
func Settle(p *project.Project) error {
	_, err := settle(p.Recipe, p.Findings, p.Files, false)
	return err
}

// Build makes an activity's archives in dir. Only with runs does any command of its recipe run.
func Build(ctx context.Context, p *project.Project, tag string, runs bool, j build.Job) (*build.Product, error) {
	r := p.Recipe
	if !runs && (r.Build.Needed() || r.Source.Exec.Text != "") {
		return nil, hint.Errorf("its recipe has commands that make a part of it, and none runs without --build").
			Hint("Read them in its %s. If you trust them on this machine, add --build.", r.Path)
	} else if !runs {
		r.Build = recipe.Build{}
	}
	r.Flatpak.Publish = false
	passed, _ := settle(r, p.Findings, p.Files, false) // Settle has reported the error.
	linted, err := p.Check()
	if err := cmp.Or(err, report(p.Findings, passed, linted, j.Log)); err != nil {
		return nil, err
	}
	j.Found = func(findings recipe.Diagnostics) error {
		var broken []string
		for _, d := range findings {
			if d.Severity == recipe.Error {
				broken = append(broken, d.Path)
			}
		}
		if len(broken) > 0 {
			j.Log.Warn("these translations cannot be compiled, and are left out: " + message.Some(broken))
		}
		return nil
	}
	product, err := build.Project(ctx, p, cmp.Or(tag, project.TagPattern(project.DefaultTagPattern).Name(r.Version)), j)
	if err != nil {
		return nil, err
	}
	for _, v := range product.Variants {
		warnOfMachines(v.Caveats, j.Log)
	}
	return product, product.Showcase.ScaleScreenshots(j.Dir, nil, j.Log)
}
