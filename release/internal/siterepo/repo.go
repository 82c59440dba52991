// Package siterepo is the repository that holds a site: its settings, its refs
// here and on the remotes, its lock, and the transaction that pushes and retries.
package siterepo

import (
	"cmp"
	"strconv"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/sign"
)

// Repo is a repository with its settings: all that it takes to find the site,
// look at the remotes and move refs. It needs neither a project nor a key.
type Repo struct {
	Settings
	Git *gitops.Repo
	// Offline keeps it from contacting any remote.
	Offline bool

	// memories has what was read of each remote's, by file. keep is the setting as it was written.
	memories map[string]*memory
	keep     string
	// scratch is set by FetchSparingly, and aside once Git has the site in there.
	scratch string
	aside   bool
	// needsSite is set by NeedWholeSite, and asked once restoreSite has asked the remote.
	needsSite, asked bool
	// siteOnly is set by SendOnlySite.
	siteOnly bool
}

// Open resolves a repository's settings. publish is the recipe's section.
func Open(git *gitops.Repo, flags Flags, publish recipe.Publish) (*Repo, error) {
	settings, err := resolveSettings(git, flags, publish)
	keep := cmp.Or(git.Config().Get("sweets.keep"), publish.Keep)
	return &Repo{Settings: settings, Git: git, memories: map[string]*memory{}, keep: keep}, err
}

// OpenAny resolves the settings of a repository that may hold no project,
// as a mirror or a bare remote does. The project is then nil.
func OpenAny(git *gitops.Repo, flags Flags) (*Repo, *project.Project, error) {
	var publish recipe.Publish
	p, err := project.Open(git, "HEAD")
	if err == nil {
		publish = p.Recipe.Publish
	} else {
		p = nil
	}
	r, err := Open(git, flags, publish)
	return r, p, err
}

// Tip is the newest state of the site that the repository has: its own
// branch, unless git has seen the remote's get ahead, or drop all that it has. It is zero if there is none.
func (r *Repo) Tip() (gitops.ID, error) {
	refs, err := r.Git.Refs()
	if err != nil {
		return gitops.ID{}, err
	}
	local, tracked := refs[r.SiteRef()].ID, refs[r.trackingRef()].ID
	if local.IsZero() && tracked.IsZero() {
		return r.restoreSite()
	}
	if behind, err := r.Git.Contains(tracked, local); err != nil || behind {
		return tracked, err
	}
	offline := *r
	offline.Offline = true
	if w, err := offline.FindRewind(View{Local: refs, SiteTip: tracked}); err != nil || w.Base == local {
		return tracked, err
	}
	return local, nil
}

// ExistingTip is Tip where there must be a site.
func (r *Repo) ExistingTip() (gitops.ID, error) {
	tip, err := r.Tip()
	if err == nil && tip.IsZero() {
		err = hint.Errorf("there is no site: the repository has no branch %s", r.Branch).
			Hint("Make the first release with git sweets release, or name the branch with --branch.")
	}
	return tip, err
}

// Tree returns the files at ExistingTip.
func (r *Repo) Tree() (*gitops.Tree, error) {
	tip, err := r.ExistingTip()
	if err != nil {
		return nil, err
	}
	return r.Git.TreeOf(tip)
}

// Keep is how many versions a release leaves on the site, or 0 for all.
func (r *Repo) Keep() (int, error) {
	keep, err := strconv.Atoi(cmp.Or(r.keep, "0"))
	if err != nil || keep < 0 {
		return 0, hint.Errorf("the keep setting is %q, which is no number of versions", r.keep).
			Hint("Set it to a whole number, or to 0 to keep all.")
	}
	return keep, nil
}

// SendOnlySite keeps the repository from asking the source's remote for anything, and from pushing any tag.
func (r *Repo) SendOnlySite() { r.Source, r.siteOnly = r.Remote, true }

// Pushing reports whether work goes to a remote.
func (r *Repo) Pushing() bool { return r.Remote != "" && !r.Offline }

// History says where notes come from, given the refs that are known.
func (r *Repo) History(refs gitops.Refs, log message.Log) project.History {
	h := project.History{Pattern: r.Tag, Refs: refs, Log: log}
	if r.Pushing() {
		h.Remote = r.Source
	}
	return h
}

// Author is who commits and tags: git's identity or, on a machine where git has none, the key's owner.
func (r *Repo) Author(key sign.Key) gitops.Identity {
	if who, ok := r.Git.Identity(); ok {
		return who
	}
	name, email := key.Owner()
	return gitops.Identity{Name: cmp.Or(name, "git-sweets"), Email: email, When: time.Now()}
}

// Someone is who commits where no key signs.
func Someone(repo *gitops.Repo) gitops.Identity {
	if who, known := repo.Identity(); known {
		return who
	}
	return gitops.Identity{Name: "git-sweets", When: time.Now()}
}
