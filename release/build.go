package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/audit"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/install"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// BuildOptions says what Build makes.
type BuildOptions struct {
	// Rev defaults to HEAD, and Dir to dist in the project's directory.
	Rev, Dir string
	// Only is "xo", "source", "binary" or "" for all.
	Only string
	// Arch names the machine of a cross build, as in Linux-aarch64.
	Arch string
	// Arches names further ones. Given any, they choose among the recipe's targets.
	Arches []string
	// Secrets only tell which key is the user's own, and so may have signed a dependency on the site.
	Secrets Secrets
	Log     Log
}

// File is a file that was built or published.
type File struct {
	Path string
	Size int64
}

// Build writes a commit's archives and SHA256SUMS to a directory. If it fails,
// the directory's files are as they were.
func Build(ctx context.Context, repo *gitops.Repo, options BuildOptions) ([]File, error) {
	ctx = fetch.Begin(ctx, repo.Config, options.Log.internal())
	supplier := func(s *siterepo.Repo, p *project.Project) build.Supplier {
		trusted := func() sign.Trust { return audit.OwnTrust(ctx, s, p.FeedPath(), keys.Secrets(options.Secrets)) }
		return install.SupplierIn(s, p.FeedPath(), trusted, options.Log.internal())
	}
	built, err := build.ToDirectory(ctx, repo, build.DirectoryOptions{
		Rev: options.Rev, Dir: options.Dir, Arches: append([]string{options.Arch}, options.Arches...),
		Only: build.Only(options.Only), Supplier: supplier,
		Log: options.Log.internal(),
	})
	return files(built), exported(err)
}

func files(list []build.File) []File {
	return convert(list, func(f build.File) File { return File(f) })
}
