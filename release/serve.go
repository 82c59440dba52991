package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/server"
	"git-sweets/release/internal/siterepo"
)

// ServeOptions says what Serve serves, and where.
type ServeOptions struct {
	// Listen is HOST:PORT. Without a host, it is loopback.
	Listen   string
	Settings Settings
	// Ready is called with the server's URL once it listens.
	Ready func(url string)
	Log   Log
}

// Serve answers HTTP requests from a repository's site branch, as that moves,
// until ctx ends.
func Serve(ctx context.Context, repo *gitops.Repo, options ServeOptions) error {
	site, _, err := siterepo.OpenAny(repo, siterepo.Flags(options.Settings))
	if err == nil {
		err = server.Serve(ctx, site, options.Listen, options.Ready, options.Log.internal())
	}
	return exported(err)
}
