package install

import (
	"context"
	"os"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/archive/delta"
	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
)

// fromDeltas fills a new directory from the version that is installed and some deltas,
// and reports whether that has worked.
// It only reads what is installed. A full disk is an error; after any other failure the whole archive is worth a try.
func (o Options) fromDeltas(ctx context.Context, t target, c candidate, dir string) (bool, error) {
	chains := chainsFor(t, c)
	if chains == nil || !t.isIntact() {
		return false, nil
	}
	// Where the feed came from is the near place. A whole archive from there is better than a wait for another.
	downloader := o.downloader(c.from)
	downloader.Places = downloader.Places[:1]
	var deltas []feed.File
	var paths []string
	for _, d := range slices.Concat(chains...) {
		deltas, paths = append(deltas, d.File), append(paths, downloader.Path(d.File))
	}
	_, err := downloader.All(ctx, deltas)
	if err == nil {
		if err = o.applyDeltas(ctx, t.dir, paths, c, dir); ctx.Err() == nil && !disk.IsFull(err) {
			downloader.Discard(deltas...)
		}
	}
	if err == nil || ctx.Err() != nil || disk.IsFull(err) {
		return err == nil, err
	}
	o.Log.Note("fetching the whole archive, since the delta is of no use: " + hint.Problem(err))
	return false, os.RemoveAll(dir)
}

// chainsFor returns, for each archive of a candidate, the deltas that lead there from what is installed. It is nil
// if one has none, or if what is installed is not an earlier version for the same machine and language.
func chainsFor(t target, c candidate) (chains [][]feed.Delta) {
	if !t.exists || c.Digest == "" || t.receipt.ID == "" || c.Arch == feed.SourceArch ||
		strings.HasSuffix(t.receipt.ID, "+src") {
		return nil
	}
	// A mirror may have left the installed version out of its feed.
	for _, impl := range c.from.Implementations() {
		if impl.ID == t.receipt.ID && (impl.Digest != t.receipt.Digest || impl.Arch+impl.Langs != c.Arch+c.Langs) {
			return nil
		}
	}
	for _, file := range c.Downloads() {
		chain := c.from.Chain(c.Version, file, func(d feed.Delta) bool { return d.Version == t.receipt.Version })
		if chain == nil {
			return nil
		}
		chains = append(chains, chain)
	}
	return chains
}

func (o Options) applyDeltas(ctx context.Context, installed string, deltas []string, c candidate, dir string) error {
	files, err := archive.FromDisk(installed)
	if err != nil {
		return err
	}
	scratch := dir + ".deltas"
	if err := os.Mkdir(scratch, 0o777); err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	files = slices.DeleteFunc(files, func(f archive.File) bool { return isTransient(f.Path) })
	files, spec, err := delta.Apply(ctx, files, deltas, scratch, o.room(c))
	if err != nil {
		return err
	}
	return assemble.FromFiles(ctx, c.Implementation, files, spec.Time, dir, o.room(c))
}
