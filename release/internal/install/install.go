package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/bundle"
	"git-sweets/release/internal/problem"
	"git-sweets/release/internal/site"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lock"
	"git-sweets/release/internal/retrieve"
	"git-sweets/sign"
)

// The default cap on what is unpacked: this many times the download, within these bounds.
const (
	maxRatio = 200
	minRoom  = 256 << 20
	maxRoom  = 8 << 30
)

// Options says what to install.
type Options struct {
	// Feed is a URL or a file. Dir is where the project's directory is made; by default, the usual place for its kind.
	Feed, Dir, Version string
	Trust              sign.Trust
	// Testing takes a testing version as readily as a stable one.
	Testing bool
	// MaxSize replaces the cap on what is unpacked.
	MaxSize int64
	// Consent is shown the commands that would build the source, and says whether they may run.
	Consent    func(commands []string) bool
	Progress   func(name string, done, total int64)
	Warn, Note func(string)
}

// Result is what was installed.
type Result struct {
	Name, Version, Stability, Dir string
	// Program is the file to run, if the feed names one.
	Program string
	// Changed is false if it was there already. Kept is where the directory that was in its place is now, if that had other files.
	Changed bool
	Kept    string
	// Unmet describes the dependencies that this machine lacks.
	Unmet []string
}

// Install verifies a feed, and puts the best version for this machine in place in one step.
func Install(ctx context.Context, o Options) (*Result, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	cache = filepath.Join(cache, "git-sweets")
	if err := os.MkdirAll(cache, 0o777); err != nil {
		return nil, err
	}
	held, err := lock.Acquire(filepath.Join(cache, "lock"))
	if errors.Is(err, lock.ErrHeld) {
		return nil, errors.New("another git sweets install is at work\nWait for it to end, then run this again.")
	} else if err != nil {
		return nil, err
	}
	defer held.Close()

	feeds, err := o.loadAll(ctx)
	if err != nil {
		return nil, err
	}
	c, err := o.choose(feeds)
	if err != nil {
		return nil, err
	}
	t, err := o.target(feeds[0], c)
	if err != nil {
		return nil, err
	}
	result := &Result{Name: feeds[0].Metadata().Name, Version: c.name, Stability: c.Stability, Dir: t.dir}
	if result.Changed = !t.holds(c); result.Changed {
		if result.Kept, err = t.replace(c, func(dir string) error { return o.obtain(ctx, c, dir, filepath.Join(cache, "downloads")) }); err != nil {
			return nil, err
		}
	}
	// What was built from source needs what its version's binaries do.
	like := c.Implementation
	if release, _ := feed.Find(c.from.Releases(), c.version); c.Arch == feed.SourceArch {
		like = release.Implementations[0]
	}
	if program, _ := like.Main(); program != "" {
		result.Program = filepath.Join(t.dir, program)
	}
	result.Unmet = unmet(ctx, c.from, like)
	return result, nil
}

// loadAll loads the feed, and those that it imports.
func (o Options) loadAll(ctx context.Context) ([]loaded, error) {
	address := o.Feed
	if !recipe.IsWebURL(address) {
		abs, err := filepath.Abs(address)
		if info, statErr := os.Stat(address); err != nil || statErr != nil || info.IsDir() {
			return nil, fmt.Errorf("%s is neither an http or https URL nor a file\nGive a feed's address, which usually ends in .xml.", address)
		}
		address = abs
	}
	main, err := o.load(ctx, address, o.Trust)
	if err != nil {
		return nil, err
	}
	feeds := []loaded{main}
	for _, imported := range slices.DeleteFunc(main.Metadata().Feeds, func(uri string) bool { return !recipe.IsWebURL(uri) }) {
		// A feed that its own keys did not sign may be imported only once the user has pinned it.
		trust := sign.Trust{Fingerprints: main.Pins}
		if known, err := readPin(imported); err == nil && known.URI != "" {
			trust = sign.Trust{}
		}
		if f, err := o.load(ctx, imported, trust); err != nil {
			o.Warn("an imported feed is passed over: " + problem.Summary(err))
		} else {
			feeds = append(feeds, f)
		}
	}
	return feeds, nil
}

// obtain fills a new directory with the implementation or, from source, with what that builds.
func (o Options) obtain(ctx context.Context, c candidate, dir, downloads string) error {
	if c.Arch != feed.SourceArch {
		return o.unpack(ctx, c, dir, downloads)
	}
	source := dir + ".source"
	if err := o.unpack(ctx, c, source, downloads); err != nil {
		return err
	}
	return o.build(ctx, c, source, dir)
}

// unpack goes on to the next place when only the digest shows that a download was wrong.
func (o Options) unpack(ctx context.Context, c candidate, dir, downloads string) error {
	wanted, total := c.Downloads(), int64(0)
	for _, file := range wanted {
		total += min(file.Size, maxRoom)
	}
	room := cmp.Or(o.MaxSize, min(max(total*maxRatio, minRoom), maxRoom))
	if total > room {
		return fmt.Errorf("the download is over the size limit of %d bytes\nRaise that with --max-size.", room)
	}
	fetcher := retrieve.Fetcher{Home: site.AddressOf(c.from.URI()), Places: c.from.places, Dir: downloads, Progress: o.Progress, Warn: o.Warn}
	var failure error
	for ; len(fetcher.Places) > 0; fetcher.Places = fetcher.Places[1:] {
		files, err := fetcher.All(ctx, wanted)
		if err != nil {
			return cmp.Or(failure, fmt.Errorf("cannot download %w\nNothing is installed. Run this again: it goes on from what has arrived.", err))
		}
		err = retrieve.Assemble(ctx, c.Implementation, files, dir, room)
		if ctx.Err() == nil {
			fetcher.Discard(wanted)
		}
		if errors.Is(err, archive.ErrTooLarge) {
			return fmt.Errorf("version %s unpacks to more than the size limit of %d bytes\nIf you expect that, raise it with --max-size.", c.name, room)
		} else if err == nil || ctx.Err() != nil {
			return err
		}
		failure = cmp.Or(failure, fmt.Errorf("version %s: %w\nNothing is installed. Tell the publisher.", c.name, err))
		if err := os.RemoveAll(dir); err != nil {
			return err
		}
	}
	return failure
}

// activityName is the name of an activity's directory, or "" for anything else.
func activityName(f loaded, c candidate) string {
	for _, impl := range append([]feed.Implementation{c.Implementation}, f.Implementations()...) {
		for _, step := range impl.Steps() {
			if strings.HasSuffix(step.Extract, ".activity") {
				return step.Extract
			}
		}
		if slices.ContainsFunc(impl.Published(), func(file feed.File) bool { return path.Ext(file.Href) == ".xo" }) {
			return bundle.Name(&recipe.Recipe{Name: f.Metadata().Name}) + ".activity"
		}
	}
	return ""
}
