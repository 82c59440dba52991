package release

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/mirror"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/trust"
)

// SyncOptions says what Sync adds to what a mirror remembers.
type SyncOptions struct {
	// Sources are git URLs, paths, bundles and the URLs of feeds or sites. Forget drops sources, and what only they offered.
	Sources, Forget []string
	// Branch is the site branch of the git sources.
	Branch string
	// Keys are files or fingerprints to pin, instead of the first that is met.
	Keys []string
	// Keep, Stable and URL stay as they were when nil. A Keep of 0 is all versions, and a URL of "" an exact mirror.
	Keep   *int
	Stable *bool
	URL    *string
	// Secrets sign a re-hosted mirror.
	Secrets Secrets
	Log     Log
}

// Synced is what came of one source.
type Synced struct {
	// Tip is a git source's commit, or "".
	Source, Tip string
	// A feed with a problem stays as it was.
	Changes, Notes, Problems []string
}

// Sync makes or updates the mirror in a bare repository. The error is for the
// mirror itself; what is wrong with a source is in its result.
func Sync(ctx context.Context, dir string, options SyncOptions) ([]Synced, error) {
	pinned, err := trust.ParseKeys(options.Keys)
	if err != nil {
		return nil, err
	}
	for _, key := range pinned.Keys {
		pinned.Fingerprints = append(pinned.Fingerprints, key.Fingerprint())
	}
	var address site.Address
	if options.URL != nil && *options.URL != "" {
		if address, err = site.ParseAddress(*options.URL); err != nil {
			return nil, err
		}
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
	results, err := mirror.Sync(ctx, repo, mirror.Options{
		Sources: locations(options.Sources), Forget: locations(options.Forget), Branch: options.Branch, Keys: pinned.Fingerprints,
		Scratch: scratch, Log: options.Log.internal(),
		Adjust: func(p *mirror.Policy) {
			if options.Keep != nil {
				p.Keep = *options.Keep
			}
			if options.Stable != nil {
				p.Stable = *options.Stable
			}
			if options.URL != nil {
				p.URL = address
			}
			if options.Secrets.Flag != "" {
				p.Key = keys.Named("", options.Secrets.Flag).Setting()
			}
		},
		Signers: func(p mirror.Policy) (signing.Keys, error) {
			options.Secrets.Flag = p.Key
			signers, err := keys.Secrets(options.Secrets).Signers(ctx, repo.Config())
			return signing.Keys{Signers: signers, Resign: true}, err
		},
	})
	synced := make([]Synced, len(results))
	for i, result := range results {
		synced[i] = Synced(result)
		synced[i].Source = message.Redact(result.Source)
	}
	return synced, err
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

func openMirror(ctx context.Context, dir string, mayCreate bool) (*gitops.Repo, error) {
	entries, err := os.ReadDir(dir)
	switch {
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return nil, err
	case len(entries) == 0 && mayCreate:
		return gitops.InitBare(ctx, dir, mirror.Branch)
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
