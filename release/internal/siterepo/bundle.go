package siterepo

import (
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/filled"
)

// Bundle writes the site to a file that mirror sync reads. With
// since, a commit that the mirror has synced, it holds only what came later.
func (r *Repo) Bundle(file, since string) error {
	r.NeedWholeSite()
	tip, err := r.ExistingTip()
	if err != nil {
		return err
	}
	refs, err := r.Git.Refs()
	if err != nil {
		return err
	}
	ref := r.SiteRef()
	if tip != refs[ref].ID {
		ref = r.trackingRef()
	}
	var base gitops.Commit
	if since != "" {
		if base, err = r.Git.Resolve(since); err != nil {
			return hint.Errorf("%s", hint.Problem(err)).
				Hint("If the mirror has that commit from elsewhere, leave out --since, and carry a whole bundle.")
		}
	}
	if base.ID == tip {
		return hint.Errorf("the site has nothing new since %s", since).
			Hint("There is nothing to carry.")
	}
	if file, err = filepath.Abs(file); err != nil {
		return err
	}
	if info, err := os.Stat(file); err == nil && (info.IsDir() || info.Size() > 0 && !fetch.IsBundle(file)) {
		return hint.Errorf("%s exists, and is no bundle", file).
			Hint("Name another file.")
	}
	if info, err := os.Stat(filepath.Dir(file)); err != nil || !info.IsDir() {
		return hint.Errorf("there is no directory %s", filepath.Dir(file)).
			Hint("Make or mount it, and run this again.")
	}
	tree, err := r.Git.TreeOf(tip)
	if err != nil {
		return err
	}
	contents, err := filled.ContentsOf(tree)
	if err != nil {
		return err
	} else if len(contents.Files) > 0 {
		return r.bundleFilled(file, gitops.Refs{ref: {ID: tip}}, tip, base.ID, contents)
	}
	return r.Git.Bundle(file, ref, base.ID)
}

// bundleFilled adds a commit with those files of the store that the site did not have at base.
// That is made in a repository of its own, so that this one does not grow.
func (r *Repo) bundleFilled(file string, source gitops.Refs, tip, base gitops.ID, contents filled.Contents) error {
	scratch, err := os.MkdirTemp("", "git-sweets-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	ctx := fetch.Begin(r.Git.Context(), r.Git.Config, message.Log{})
	git, err := gitops.InitBare(ctx, filepath.Join(scratch, "site.git"), r.Branch)
	if err != nil {
		return err
	}
	defer git.Close()
	if err := git.Fetch(r.Git.CommonDir, source); err != nil {
		return err
	}
	draft, err := site.NewDraft(git, git.NewBatch(), tip)
	if err != nil {
		return err
	}
	// Whoever has a commit that a purge has replaced needs the whole history, but not the archives again.
	before, err := r.Git.TreeOf(base)
	if err != nil {
		return err
	}
	if _, err := git.Commit(base); err != nil {
		base = gitops.ID{}
	}
	// A git mirror's branch has them already.
	contents.Sums = contents.ChangedSums(draft.Base(), draft.Base())
	if err := contents.Since(before).Put(ctx, draft, scratch, message.Log{}); err != nil {
		return err
	}
	commit, err := draft.Commit(Someone(r.Git), filled.Subject(tip))
	if err == nil {
		err = draft.Batch().Write()
	}
	if err == nil {
		err = git.UpdateRefs("git sweets", []gitops.RefUpdate{{Name: r.SiteRef(), New: commit}})
	}
	if err != nil {
		return err
	}
	return git.Bundle(file, r.SiteRef(), base)
}
