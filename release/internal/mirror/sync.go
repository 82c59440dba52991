package mirror

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/pages"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// maxFeeds bounds what one source can offer.
const maxFeeds = 10_000

// Result is what came of one source.
type Result struct {
	Source string
	// Tip is a git source's commit.
	Tip string
	// Changes, Notes and Problems are sentences. A feed with a problem stays as it was.
	Changes, Notes, Problems []string
}

// syncRun is one sync.
type syncRun struct {
	Options
	ctx    context.Context
	repo   *gitops.Repo
	state  *state
	base   *gitops.Tree
	draft  *site.Draft
	editor *signing.Editor
	// downloads outlives a run that is cut off, and scratch does not.
	downloads, scratch string
	// stored has the downloads that are on the draft.
	stored []string
	// fetched has the git sources that had something new.
	fetched []*source
	// changed is set once the site must be made again.
	changed bool
}

// syncLocked brings the mirror up to date with its sources.
func syncLocked(ctx context.Context, repo *gitops.Repo, scratch string, options Options) ([]Result, error) {
	repo.Warm()
	repo.ClearLitter()
	defer repo.ClearLitter()
	refs, err := repo.Refs()
	if err != nil {
		return nil, err
	}
	tip, remembered := refs[gitops.BranchRef(Branch)].ID, refs[StateRef].ID
	if !tip.IsZero() && remembered.IsZero() {
		return nil, hint.Errorf("%s has a site that mirror sync did not make", repo.GitDir).
			Hint("Name a new directory, with this one as its source.")
	}
	r := &syncRun{Options: options, ctx: ctx, repo: repo, scratch: scratch}
	r.downloads = downloadsDir(repo)
	if r.state, err = readState(repo, remembered); err != nil {
		return nil, err
	}
	before := r.state.bytes()
	if err := r.configure(); err != nil {
		return nil, err
	}
	batch := repo.NewBatch()
	batch.OnlyNew = true
	if r.draft, err = site.NewDraft(repo, batch, tip); err != nil {
		return nil, err
	}
	keys, err := r.state.signingKeys(ctx, repo.Config(), r.Secrets)
	if err != nil {
		return nil, err
	}
	r.base = r.draft.Base()
	r.editor = signing.NewEditor(repo, r.draft, keys.Continuing(r.base, site.CatalogFile))
	results := r.syncAll()
	empty := len(r.state.Feeds) == 0 && remembered.IsZero()
	r.changed = r.changed || pages.NeedsTitle(r.editor, r.pageOptions())
	unchanged := !r.changed && bytes.Equal(before, r.state.bytes())
	if err := ctx.Err(); err != nil || empty || unchanged {
		return results, err
	}
	if err := r.store(batch, tip, remembered); err != nil {
		return results, err
	}
	for _, file := range r.stored {
		_ = os.Remove(file)
	}
	for _, s := range r.fetched {
		if s.AsideTip == "" {
			_ = os.RemoveAll(s.asideDir(repo))
		} else if s.Settled {
			// What is not dropped now is the next time, or by a compaction.
			_ = s.slim(repo)
		}
	}
	if !slices.ContainsFunc(results, func(result Result) bool { return len(result.Problems) > 0 }) {
		_ = os.RemoveAll(r.downloads)
	}
	return results, nil
}

// configure applies the options to the state.
func (r *syncRun) configure() error {
	s, old := r.state, r.state.Policy
	s.Policy = old.with(r.Options)
	for _, location := range r.Forget {
		i := slices.IndexFunc(s.Sources, func(o *source) bool { return o.Location == location })
		if i < 0 {
			return hint.Errorf("%s is not a source of this mirror", location).
				Hint("See them with: git sweets mirror sync %s", r.repo.GitDir)
		}
		_ = os.RemoveAll(s.Sources[i].asideDir(r.repo))
		s.Sources, r.changed = slices.Delete(s.Sources, i, i+1), true
	}
	s.Feeds = slices.DeleteFunc(s.Feeds, func(e *entry) bool {
		return !slices.ContainsFunc(s.Sources, func(o *source) bool { return o.seen(e.URI).URI != "" })
	})
	if s.Policy != old {
		if len(s.Sources) > 0 {
			r.Log.Note("the mirror now " + s.String())
		}
		if s.Key != old.Key && s.URL == "" {
			r.Log.Warn("--sign-with has no effect until --url re-hosts the mirror")
		}
		r.changed = true
		for _, o := range s.Sources {
			o.Settled = false
		}
	}
	if len(s.Sources)+len(r.Sources)+len(r.Forget) == 0 {
		return hint.Errorf("the mirror has no source").
			Hint("Name one: a git URL, a path, a bundle or a feed's URL.")
	}
	return nil
}

// syncAll syncs the remembered sources, then the new ones. A new one is remembered once something from it is accepted.
func (r *syncRun) syncAll() []Result {
	sources := slices.Clone(r.state.Sources)
	for _, location := range r.Sources {
		if !slices.ContainsFunc(sources, func(o *source) bool { return o.Location == location }) {
			sources = append(sources, &source{Location: location, Branch: Branch})
		}
	}
	var results []Result
	for _, s := range sources {
		named, was := slices.Contains(r.Sources, s.Location), *s
		if named && r.Branch != "" {
			s.Branch = r.Branch
		}
		for _, key := range r.Keys {
			if (named || len(r.Sources) == 0) && !slices.Contains(s.Keys, key) {
				s.Keys = append(slices.Clip(s.Keys), key)
			}
		}
		result := r.syncSource(s, named)
		if len(result.Problems) > 0 && len(result.Changes) == 0 {
			s.Branch, s.Keys, s.Tip, s.AsideTip, s.Settled = was.Branch, was.Keys, was.Tip, was.AsideTip, was.Settled
			r.fetched = slices.DeleteFunc(r.fetched, func(o *source) bool { return o == s })
		}
		if len(s.Seen) > 0 && !slices.Contains(r.state.Sources, s) {
			r.state.Sources = append(r.state.Sources, s)
		}
		results = append(results, result)
	}
	return results
}

func (r *syncRun) syncSource(s *source, named bool) (result Result) {
	result.Source = message.Redact(s.Location)
	if _, err := os.Stat(s.Location); s.Kind == fetch.BundleKind && !named && errors.Is(err, fs.ErrNotExist) {
		result.Notes = []string{"the bundle is not there now"}
		return result
	}
	o, err := r.open(s)
	if result.Tip = s.siteCommit(r.repo); err != nil {
		result.Problems = []string{describe(err)}
	}
	if o == nil || err != nil {
		return result
	}
	o.named = named
	for i := 0; i < len(o.names) && r.ctx.Err() == nil; i++ {
		if i == maxFeeds {
			result.Problems = append(result.Problems, fmt.Sprintf("it has more than the limit of %d feeds", maxFeeds))
			break
		}
		if err := r.accept(o, o.names[i], &result); err != nil {
			result.Problems = append(result.Problems, o.names[i]+": "+describe(err))
		}
	}
	s.Settled = len(result.Problems) == 0
	return result
}

func describe(problem error) string {
	if disk.IsFull(problem) {
		return "the disk is full, and what has been downloaded is kept: " + problem.Error()
	}
	return problem.Error()
}

// store moves the branch and the state together.
func (r *syncRun) store(batch *gitops.Batch, tip, remembered gitops.ID) error {
	who, site := siterepo.Someone(r.repo), tip
	if r.changed {
		err := r.layOut()
		if err == nil {
			err = pages.Update(r.editor, r.pageOptions())
		}
		if err == nil {
			site, err = r.draft.Commit(who, "Sync the mirror")
		}
		if err != nil {
			return err
		}
	}
	state, err := r.state.commit(r.repo, batch, who)
	if err = cmp.Or(err, batch.Write()); err != nil {
		return hint.Errorf("cannot store the mirror: %w", err).
			Hint("It is as it was. See that the disk has room, then run this again.")
	}
	return r.repo.UpdateRefs("git sweets", []gitops.RefUpdate{
		{Name: gitops.BranchRef(Branch), Old: tip, New: site}, {Name: StateRef, Old: remembered, New: state},
	})
}

func (r *syncRun) pageOptions() pages.Options {
	return pages.Options{Mirror: true, Title: r.repo.Config().Get("sweets.title")}
}

func downloadsDir(repo *gitops.Repo) string {
	return filepath.Join(repo.CommonDir, "sweets", "downloads")
}
