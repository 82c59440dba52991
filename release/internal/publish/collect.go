package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/upstream"
)

// collector reads the sources of an import, a few at once, and makes the files of what the site lacks.
type collector struct {
	to      destination
	options ImportOptions
	// mu guards the site, which is not safe for concurrent use.
	mu   *sync.Mutex
	site *signing.Editor
	// earlier has what the site has imported, by the address of a bundle, or by a repository's and its commit.
	earlier func() map[string][]earlierImport
}

// earlierImport is a version that need not be downloaded again if its source has not changed.
type earlierImport struct {
	Imported
	validators fetch.Validators
}

func newCollector(to destination, a siterepo.Attempt, o ImportOptions) collector {
	c := collector{to: to, options: o, mu: &sync.Mutex{}, site: a.Site}
	c.earlier = sync.OnceValue(c.readEarlier)
	return c
}

// ownFeed returns a feed that an allowed key signed, or nil. Whether it may be built on is decided later.
func (c collector) ownFeed(name string) *feed.Feed {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.site.Own(name)
}

func (c collector) readEarlier() map[string][]earlierImport {
	all := map[string][]earlierImport{}
	names, _ := site.Feeds(c.site.Draft.Base()) // What cannot be read spares no download.
	for _, name := range names {
		f := c.ownFeed(name)
		if f == nil {
			continue
		}
		for _, release := range f.Releases() {
			origin := release.Origin()
			key := cmp.Or(origin.Import.Bundle, origin.Import.Source+" "+origin.Commit)
			all[key] = append(all[key], earlierImport{Imported{
				ID: strings.TrimSuffix(name, ".xml"), Name: f.Metadata().Name,
				Version: release.Name(), Standing: Present,
				Stability: release.Stability(), NeedsPython2: release.Implementations[0].NeedsPython2(),
			}, fetch.Validators{ETag: origin.Import.ETag, Modified: origin.Import.Modified}})
		}
	}
	return all
}

// collect returns what the sources give, in their order.
func (c collector) collect(ctx context.Context, sources []string) ([]*arrival, error) {
	listed, failures := make([][]upstream.Item, len(sources)), make([]error, len(sources))
	c.each(ctx, "Reading the sources", len(sources), func(i int) {
		listed[i], failures[i] = upstream.List(ctx, sources[i])
	})
	var items []upstream.Item
	var results [][]*arrival
	for i, source := range sources {
		if failures[i] != nil {
			items, results = append(items, upstream.Item{}), append(results, []*arrival{failure(source, failures[i])})
		} else {
			items, results = append(items, listed[i]...), append(results, make([][]*arrival, len(listed[i]))...)
		}
	}
	c.each(ctx, "Importing", len(items), func(i int) {
		if results[i] == nil {
			results[i] = c.read(ctx, items[i])
		}
	})
	return slices.Concat(results...), ctx.Err()
}

// each does n pieces of work, and reports how far it is.
func (c collector) each(ctx context.Context, name string, n int, work func(i int)) {
	var group errgroup.Group
	// A download waits more than it works, and each piece takes some memory.
	group.SetLimit(3)
	var done atomic.Int64
	for i := 0; i < n && ctx.Err() == nil; i++ {
		group.Go(func() error {
			work(i)
			c.options.Log.Progress(name, done.Add(1)-1, int64(n))
			return nil
		})
	}
	_ = group.Wait()
	c.options.Log.Progress(name, int64(n), int64(n))
}

func failure(source string, err error) *arrival {
	return &arrival{Imported: Imported{Source: message.HidePasswords(source), Standing: Failed, Err: err}}
}

// read takes one item as far as it can go without changing the site.
func (c collector) read(ctx context.Context, item upstream.Item) []*arrival {
	dir, err := os.MkdirTemp(c.to.scratch, "")
	if err != nil {
		return []*arrival{failure(item.Location, err)}
	}
	all := []*arrival{failure(item.Location, nil)}
	if item.IsRepository {
		all, err = c.readRepository(ctx, item, all[0], dir)
	} else {
		err = c.readBundle(ctx, item, all[0], dir)
	}
	if err != nil {
		all[0].fail(err)
	}
	if !slices.ContainsFunc(all, (*arrival).isReady) {
		_ = os.RemoveAll(dir)
	}
	return all
}

// isDue admits an arrival to the feed as it is now, and reports whether its files are to be made.
func (c collector) isDue(a *arrival) bool {
	f := cmp.Or(c.ownFeed(a.project.FeedPath()), feed.New(""))
	a.admit(f, c.options)
	if a.Standing == Present && slices.Contains(c.options.NewSource, a.ID) &&
		upstream.CheckSource(f, a.from, a.project.Recipe) != nil {
		c.options.Log.Warn(a.ID + ": its source stays as it was: give --new-source again with the next version")
	}
	return a.Standing == Added
}

func (c collector) readBundle(ctx context.Context, item upstream.Item, a *arrival, dir string) error {
	workTree := c.to.Repo.Git.WorkTree
	var known earlierImport
	// A query is not recorded, and may be all that tells two bundles apart.
	if recipe.IsWebURL(item.Location) && !strings.Contains(item.Location, "?") {
		if all := c.earlier()[upstream.Public(item.Location, workTree)]; len(all) > 0 {
			known = all[len(all)-1]
		}
	}
	if name := site.FeedPath(item.ID); site.IsFeedPath(name) && !item.Claimed().IsZero() {
		if _, removed := c.ownFeed(name).Removed(item.Claimed(), ""); removed {
			a.ID, a.Name, a.Version, a.Standing = item.ID, item.ID, item.Version, Removed
			return nil
		}
	}
	b, err := upstream.OpenBundle(ctx, item, known.validators, dir, workTree)
	if errors.Is(err, fetch.ErrUnchanged) {
		known.Source = a.Source
		a.Imported = known.Imported
		return nil
	} else if err != nil {
		return err
	}
	defer b.Close()
	a.identify(&project.Project{Recipe: b.Recipe}, b.From)
	log := a.log(c.options.Log)
	if item.ID != "" && item.ID != a.ID {
		return fmt.Errorf("the page lists it as %s, but its id is %s", item.ID, a.ID)
	}
	if a.sha256 = b.File.SHA256; !c.isDue(a) {
		return nil
	}
	if err = b.Inspect(ctx, log); err == nil {
		a.bundle = b
	}
	return err
}

// readRepository returns one arrival for each of its activities. With an error, it returns only first.
func (c collector) readRepository(
	ctx context.Context, item upstream.Item, first *arrival, dir string,
) ([]*arrival, error) {
	clone := filepath.Join(dir, "clone")
	defer os.RemoveAll(clone)
	repo, err := upstream.OpenRepository(ctx, item, clone, c.to.Repo.Git.WorkTree)
	if err != nil {
		return []*arrival{first}, err
	}
	defer repo.Close()
	earlier := func(commit gitops.ID) []earlierImport { return c.earlier()[repo.Source+" "+commit.String()] }
	v, err := repo.Newest(func(commit gitops.ID) bool { return earlier(commit) != nil }, first.log(c.options.Log))
	if err != nil {
		return []*arrival{first}, err
	}
	var all []*arrival
	for i := 0; v.Activities == nil && i < len(earlier(v.Commit)); i++ {
		a := &arrival{Imported: earlier(v.Commit)[i].Imported}
		a.Source, all = first.Source, append(all, a)
	}
	for _, p := range v.Activities {
		a := &arrival{Imported: first.Imported}
		a.Warnings, all = slices.Clone(a.Warnings), append(all, a)
		if err := c.build(ctx, a, p, feed.Import{Source: repo.Source, Tag: v.Tag}, dir); err != nil {
			a.fail(repo.Explain(err))
		}
	}
	return all, nil
}

// build makes an activity's archives, and then lets go of its repository.
func (c collector) build(ctx context.Context, a *arrival, p *project.Project, from feed.Import, dir string) error {
	if err := upstream.Settle(p); err != nil {
		return err
	}
	if a.identify(&project.Project{Commit: p.Commit, Recipe: p.Recipe}, from); !c.isDue(a) {
		return nil
	}
	b := &built{edition: edition{Project: a.project, siteOnly: true, from: from}, packing: feed.PresentPacking}
	refs, err := p.Repo.Refs()
	if err == nil {
		b.time, err = p.Time()
	}
	if err == nil {
		b.notes, err = p.Notes(project.History{Pattern: project.DefaultTagPattern, Refs: refs}, from.Tag)
	}
	job := build.Job{Time: b.time, Check: true, HasStore: c.to.work.store != nil, Log: a.log(c.options.Log)}
	job.Supplier = c.to.supplier(c.site, nil, job.Log)
	if err == nil {
		job.Dir, err = os.MkdirTemp(dir, "")
	}
	if err == nil {
		b.product, err = upstream.Build(ctx, p, from.Tag, c.options.Build, job)
	}
	if err != nil {
		return err
	}
	for _, artifact := range b.product.Artifacts {
		artifact.Detach()
	}
	a.built = b
	return nil
}
