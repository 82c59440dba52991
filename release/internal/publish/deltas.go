package publish

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/archive/delta"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
)

// minSaving is the least that an implementation's deltas must save, besides half of its download.
const minSaving = 4 << 10

// deltaMaker makes the deltas of one run. It remembers them, so that a lost race does not make them again.
type deltaMaker struct {
	mu   sync.Mutex
	made map[deltaKey]madeDelta
}

type deltaKey struct {
	to   *pack.Artifact
	from feed.File
	// rooted is set if one directory holds all the files of from.
	rooted bool
}

// keyFor pairs a variant's archive, by its place among them, with the predecessor's part in that place.
// A bundle that is published beside the only part has the same files, so it starts from that part too.
func keyFor(to *pack.Artifact, i int, before feed.Implementation) deltaKey {
	i = min(i, len(before.Downloads())-1)
	return deltaKey{to, before.Downloads()[i], before.Steps()[i].Extract != ""}
}

// madeDelta is a delta on disk. Its path is "" if it would have saved little, or if there was a problem.
type madeDelta struct {
	path, sha256, problem string
	size                  int64
}

// predecessor finds the implementation for the same machine and language in the highest earlier version that has one.
func predecessor(f *feed.Feed, v version.Version, variant pack.Variant) (feed.Implementation, bool) {
	for _, release := range slices.Backward(f.Releases()) {
		for _, impl := range release.Implementations {
			if version.Compare(release.Version, v.Feed()) < 0 && impl.Arch == variant.Arch &&
				impl.Langs == variant.Lang {
				return impl, len(impl.Downloads()) == len(variant.Parts) && impl.Origin.Commit != ""
			}
		}
	}
	return feed.Implementation{}, false
}

// prepareDeltas makes, side by side, the deltas to those of an edition's variants that have a predecessor.
// It returns the predecessors, by the variant's id. A delta is only a saving, so one that fails stops no release.
func (l listing) prepareDeltas(ctx context.Context, e built, variants []pack.Variant) map[string]feed.Implementation {
	earlier := map[string]feed.Implementation{}
	var group errgroup.Group
	group.SetLimit(2)
	started := map[deltaKey]bool{}
	for _, variant := range variants {
		before, found := predecessor(l.feed, e.Recipe.Version, variant)
		if !found || l.deltas == nil {
			continue
		}
		earlier[variant.ID(e.Recipe.Version)] = before
		for i, a := range slices.Concat(variant.Parts, variant.Beside) {
			// An archive will hardly get half of its content from one of an eighth of its size.
			key := keyFor(a, i, before)
			if (a.Size < minSaving || key.from.Size < a.Size/8) && len(variant.Parts) == 1 {
				continue
			}
			// One that is too large to start from is not fetched.
			if _, done := l.deltas.find(key); done || started[key] || key.from.Size > delta.MaxEarlier {
				continue
			}
			started[key] = true
			group.Go(func() error {
				made, err := l.makeDelta(ctx, key, e.Recipe)
				if err != nil && !errors.Is(err, delta.ErrNotWorthIt) && ctx.Err() == nil {
					made.problem = fmt.Sprintf("%s gets no delta: %s", a.Name, hint.Problem(err))
				}
				l.deltas.mu.Lock()
				defer l.deltas.mu.Unlock()
				l.deltas.made[key] = made
				return nil
			})
		}
	}
	_ = group.Wait()
	return earlier
}

func (m *deltaMaker) find(key deltaKey) (madeDelta, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	made, done := m.made[key]
	return made, done
}

func (l listing) makeDelta(ctx context.Context, key deltaKey, r *recipe.Recipe) (made madeDelta, err error) {
	dir, err := os.MkdirTemp(l.scratch, "")
	if err != nil {
		return made, err
	}
	from := delta.Earlier{Rooted: key.rooted}
	from.Format, _ = archive.FormatOf("", key.from.Href)
	if from.Path, err = savePublished(ctx, l.site.Draft, l.address, key.from, dir); err != nil {
		return made, err
	}
	defer os.RemoveAll(from.Path)
	to, file := delta.Later{Spec: key.to.Spec, Files: key.to.Files(), Manifest: key.to.Manifest},
		filepath.Join(dir, "delta")
	// What the recipe's commands made is gone by now.
	if r.Build.Needed() || r.Source.Exec.Text != "" || key.to.Detached {
		to.Path = key.to.Path
	}
	// A small part of a larger implementation needs its delta too, whatever that saves.
	if err := delta.Make(ctx, from, to, key.to.Size/2+minSaving, file); err != nil {
		return made, err
	}
	made.path = file
	made.size, made.sha256, err = disk.Sum(file)
	return made, err
}

// putDeltas stores the deltas to a variant's files, and returns their records.
// published is what the feed had of the version.
func (l listing) putDeltas(
	variant pack.Variant, files []feed.File, before feed.Implementation, published feed.Release,
) (all []feed.Delta, err error) {
	if before.ID == "" {
		return nil, nil
	}
	var found []foundDelta
	for i, a := range slices.Concat(variant.Parts, variant.Beside) {
		found = append(found, l.findDelta(keyFor(a, i, before), files[i], before.Version, published))
	}
	// A client needs one for each part, so those are published together or not at all.
	parts, beside := found[:len(variant.Parts)], found[len(variant.Parts):]
	for _, group := range append([][]foundDelta{parts}, slices.Collect(slices.Chunk(beside, 1))...) {
		if !savesEnough(group) {
			continue
		}
		for _, d := range group {
			if all = append(all, d.Delta); d.path != "" && err == nil {
				err = l.put(d.File, d.path)
			}
		}
	}
	return all, err
}

// foundDelta is the delta to an archive of the size whole. Its own size is 0 if there is none.
type foundDelta struct {
	feed.Delta
	whole int64
	// path is "" for one that is published already.
	path string
}

func (l listing) findDelta(key deltaKey, to feed.File, from string, published feed.Release) foundDelta {
	// Another machine's release may have published this part, and what is published stays.
	if shared, has := published.DeltaTo(to.Href); has {
		return foundDelta{shared, to.Size, ""}
	}
	// A store's directory gains no file once a feed names it, and the branch none while a store is set.
	if slices.Contains(published.Files(), to) && (to.Store != "" || l.stored.store != nil) {
		return foundDelta{}
	}
	made, _ := l.deltas.find(key)
	if made.problem != "" {
		l.log.Warn(made.problem)
	}
	d := feed.NewDelta(to, key.from, from)
	d.Size, d.SHA256 = made.size, made.sha256
	return foundDelta{d, to.Size, made.path}
}

func savesEnough(group []foundDelta) bool {
	var whole, size int64
	for _, d := range group {
		if d.Size <= 0 {
			return false
		}
		whole, size = whole+d.whole, size+d.Size
	}
	return size <= whole/2 && whole-size >= minSaving
}
