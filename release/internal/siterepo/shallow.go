package siterepo

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// FetchSparingly lets a shallow clone that has no site, as a CI job's is, fetch only those of the site's files that
// it reads. They stay in scratch, and no ref here gets the site, so the clone is left as whole as it was.
func (r *Repo) FetchSparingly(scratch string) { r.scratch = scratch }

// fetchSite brings the remote's site branch.
func (r *Repo) fetchSite(v View) error {
	isNew := v.Local[r.SiteRef()].ID.IsZero() && v.Local[r.trackingRef()].ID.IsZero()
	if r.aside || r.scratch == "" || !isNew || v.SiteTip.IsZero() || !r.Git.Shallow() {
		return r.fetch(v, r.Remote, r.SiteRef(), v.SiteTip)
	}
	git, err := r.Git.Aside(filepath.Join(r.scratch, "site"), r.Remote, r.SiteRef(), gitops.ID{})
	if err == nil {
		err = git.Fetch(r.Remote, gitops.Refs{r.SiteRef(): {ID: v.SiteTip}})
	}
	if err != nil {
		return err
	}
	// A remote that allows no filter has sent everything.
	if whole, err := git.TakeIn(v.SiteTip); whole || err != nil {
		return err
	}
	r.Git, r.aside = git, true
	return nil
}

// prefetchSite brings in one request the files that any change to a project's feed reads.
func (r *Repo) prefetchSite(published *gitops.Tree, feedPath string) error {
	if !r.aside {
		return nil
	}
	names, err := published.Names()
	names = slices.DeleteFunc(names, func(name string) bool {
		isFeed := name == feedPath || feedPath == "" && site.IsFeedPath(name)
		return !isFeed && !site.IsReadByAnyChange(feedPath, name)
	})
	return cmp.Or(err, published.Prefetch(names...))
}

// BorrowScratch is FetchSparingly for a command that takes no lock. The function that it returns cleans up.
func (r *Repo) BorrowScratch() (done func()) {
	if !r.Git.Shallow() {
		return func() {}
	}
	r.scratch, _ = os.MkdirTemp("", "git-sweets-") // Without it, the whole site is fetched.
	return func() { _ = os.RemoveAll(r.scratch) }
}

// IsSparing reports whether the site's files are fetched only as they are read.
func (r *Repo) IsSparing() bool { return r.aside }

// NeedWholeSite has a clone that git fetches no site for, such as one of a single branch, fetch it when it is read.
func (r *Repo) NeedWholeSite() {
	refspecs := r.Git.Config().All("remote." + r.Remote + ".fetch")
	r.needsSite = r.Git.WorkTree != "" && !slices.ContainsFunc(refspecs, func(refspec string) bool {
		return strings.Contains(refspec, "*") || strings.Contains(refspec, r.SiteRef()+":")
	})
}

// restoreSite fetches the site for a shallow clone that has none, and now needs it whole, or after
// NeedWholeSite. It returns zero in any other clone, and it asks the remote only once.
func (r *Repo) restoreSite() (gitops.ID, error) {
	if !r.Pushing() || r.aside || r.scratch != "" || r.asked || !r.needsSite && !r.Git.Shallow() {
		return gitops.ID{}, nil
	}
	r.asked = true
	v, err := r.FetchRefs()
	if err != nil || v.SiteTip.IsZero() {
		return gitops.ID{}, err
	}
	return v.SiteTip, r.Git.UpdateRefs("git sweets", []gitops.RefUpdate{{Name: r.SiteRef(), New: v.SiteTip}})
}
