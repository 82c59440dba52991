package mirror

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"

	"git-sweets/gitops"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/archive/delta"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
)

// rebuild makes an archive from an earlier one and deltas, and leaves it as a finished download.
// got has the archives that this run has fetched. Whatever fails, the archive can still be downloaded.
func (r *syncRun) rebuild(o *openedSource, f verifiedFeed, version string, want feed.File, got fetch.Files) error {
	downloader := r.downloader(f)
	if info, err := os.Stat(downloader.Path(want)); err == nil && info.Size() == want.Size ||
		r.reuse(f, want) || !o.isRemote(f, want) {
		return nil
	}
	startOf := func(d feed.Delta) feed.File { return cmp.Or(f.StartOf(d), f.old.StartOf(d)) }
	chain := f.Chain(version, want, func(d feed.Delta) bool {
		start := startOf(d).Href
		return start != "" && (got[start] != "" || r.has(start) && !f.stale[start])
	})
	if chain == nil {
		return nil
	}
	downloader.Places = o.placesFor(f, want)
	var deltas []string
	for _, d := range chain {
		if err := downloader.Get(r.ctx, d.File); err != nil {
			return err
		}
		deltas = append(deltas, downloader.Path(d.File))
	}
	dir, err := os.MkdirTemp(r.scratch, "")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	start := startOf(chain[0])
	earlier := got[start.Href]
	if earlier == "" {
		own := fetch.Downloader{Home: f.home, Dir: dir, Places: []fetch.Place{{Files: r.base}}}
		if earlier, err = own.Path(start), own.Get(r.ctx, start); err != nil {
			return err
		}
	}
	return r.writeRebuilt(earlier, start, deltas, want, dir, downloader.Path(want))
}

// writeRebuilt accepts the result only by its signed checksum.
func (r *syncRun) writeRebuilt(
	earlier string, start feed.File, deltas []string, want feed.File, dir, file string,
) error {
	out, err := os.CreateTemp(dir, "")
	if err != nil {
		return err
	}
	format, _ := archive.FormatOf("", start.Href)
	buffered := bufio.NewWriterSize(&boundedWriter{out, want.Size}, 256<<10)
	err = delta.Rebuild(r.ctx, buffered, earlier, format, deltas, dir)
	if err := cmp.Or(err, buffered.Flush(), out.Close()); err != nil {
		return err
	}
	if _, sum, err := disk.Sum(out.Name()); err != nil || sum != want.SHA256 {
		return cmp.Or(err, errors.New("the result has another checksum"))
	}
	return os.Rename(out.Name(), file)
}

// boundedWriter ends an archive that has outgrown its signed size.
type boundedWriter struct {
	io.Writer
	left int64
}

func (w *boundedWriter) Write(p []byte) (int, error) {
	if w.left -= int64(len(p)); w.left < 0 {
		return 0, errors.New("the result is too large")
	}
	return w.Writer.Write(p)
}

// isRemote reports whether getting a file of the source would use the line.
func (o *openedSource) isRemote(f verifiedFeed, file feed.File) bool {
	if file.Store != "" && !site.Has(o.place.Files, site.UpstreamPath(file.Href)) {
		return true
	}
	tree, isGit := o.place.Files.(*gitops.Tree)
	if !isGit {
		return o.place.Files == nil
	}
	name, _ := site.Find(tree, f.home, file.Href)
	id, _ := tree.Lookup(name) // A file that cannot be looked up fails later.
	lacking, _ := o.repo.Lacking([]gitops.ID{id})
	return len(lacking) > 0
}

// maxMisses bounds the deltas of a feed that one sync asks for in vain. The source may be a mirror that carries none.
const maxMisses = 3

// deltas gets those that the mirror's clients can use, the newest first.
func (r *syncRun) deltas(o *openedSource, f verifiedFeed, result *Result) (files []file) {
	downloader, seen := r.downloader(f), map[string]bool{}
	misses := 0
	for _, impl := range r.state.kept(f.Feed) {
		for _, d := range impl.Deltas() {
			if seen[d.Href] || misses == maxMisses || r.has(d.Href) && !f.stale[d.To] {
				continue
			}
			seen[d.Href], downloader.Places = true, o.placesFor(f, d.File)
			r.reuse(f, d.File)
			if err := downloader.Get(r.ctx, d.File); err != nil {
				if misses++; !errors.Is(err, fs.ErrNotExist) {
					result.Notes = append(result.Notes, "a delta is left out: "+err.Error())
				}
				continue
			}
			files = append(files, file{name: site.UpstreamPath(d.Href), path: downloader.Path(d.File)})
		}
	}
	return files
}
