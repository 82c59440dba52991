package mirror

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/trust"
)

// Options says what a sync adds to what the mirror remembers. release.SyncOptions describes the fields.
type Options struct {
	Sources, Forget []string
	Branch          string
	// Keys are for Sources or, if there are none, for all.
	Keys     []string
	Keep     *int
	Stable   *bool
	NoSource *bool

	URL     *string
	Secrets keys.Secrets
	Log     message.Log
}

// Sync makes or updates the mirror in a bare repository. The error is for the
// mirror itself; what is wrong with a source is in its result.
func Sync(ctx context.Context, dir string, options Options) ([]Result, error) {
	options, err := options.normalised()
	if err != nil {
		return nil, err
	}
	repo, err := openMirror(ctx, dir, len(options.Sources) > 0)
	if err != nil {
		return nil, err
	}
	defer repo.Close()
	scratch, unlock, err := siterepo.Lock(repo)
	if err != nil {
		return nil, err
	}
	defer unlock()
	return syncLocked(fetch.Begin(ctx, repo.Config, options.Log), repo, scratch, options)
}

// normalised returns the options as the state keeps them: fingerprints, absolute paths, and a URL with its slash.
func (o Options) normalised() (Options, error) {
	pinned, err := trust.ParseKeys(o.Keys)
	if err != nil {
		return o, err
	}
	o.Keys = trust.Fingerprints(pinned)
	if o.URL != nil && *o.URL != "" {
		address, err := site.ParseAddress(*o.URL)
		if err != nil {
			return o, err
		}
		o.URL = new(string(address))
	}
	o.Sources, o.Forget = locations(o.Sources), locations(o.Forget)
	return o, nil
}

// locations makes paths absolute, so that they mean the same to a later run.
func locations(sources []string) []string {
	var all []string
	for _, source := range sources {
		_, absent := os.Stat(source)
		if abs, err := filepath.Abs(source); err == nil && (absent == nil || !fetch.IsRemote(source)) {
			source = abs
		}
		all = append(all, source)
	}
	return all
}

// isUnborn reports whether a directory is empty, or holds only what a git init that was cut off has left.
func isUnborn(dir string, entries []os.DirEntry) bool {
	_, unfinished := os.Stat(filepath.Join(dir, "objects", "info"))
	// A lone file of that name is someone else's.
	onlyConfig := len(entries) == 1 && entries[0].Name() == "config"
	isForeign := func(e os.DirEntry) bool { return !isLeftByInit(dir, e) }
	return unfinished != nil && !onlyConfig && !slices.ContainsFunc(entries, isForeign)
}

func isLeftByInit(dir string, e os.DirEntry) bool {
	name := e.Name()
	switch {
	case e.IsDir() && (name == "refs" || name == "objects"):
		return sizeOf(filepath.Join(dir, name)) == 0
	// Git tries out links and modes with files named tXXXXXX.
	case !e.IsDir() && len(name) == len("tXXXXXX") && name[0] == 't':
		return sizeOf(filepath.Join(dir, name)) <= 7
	}
	return slices.Contains([]string{"HEAD", "HEAD.lock", "config", "config.lock"}, name)
}

func openMirror(ctx context.Context, dir string, mayCreate bool) (*gitops.Repo, error) {
	entries, err := os.ReadDir(dir)
	switch {
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return nil, err
	case mayCreate && isUnborn(dir, entries):
		for _, name := range []string{"HEAD.lock", "config.lock"} {
			_ = os.Remove(filepath.Join(dir, name)) // Git names one that is in its way.
		}
		return gitops.InitBare(ctx, dir, Branch)
	case len(entries) == 0:
		return nil, hint.Errorf("there is no mirror in %s", dir).
			Hint("Make one by naming its sources too: git sweets mirror sync DIR SOURCE")
	}
	_, notBare := os.Stat(filepath.Join(dir, "HEAD"))
	repo, err := gitops.OpenNamed(ctx, dir)
	if notBare != nil || err == nil && repo.WorkTree != "" {
		return nil, hint.Errorf("%s is neither empty nor a bare repository", dir).
			Hint("Name the mirror's directory first, and then its sources.")
	}
	return repo, err
}
