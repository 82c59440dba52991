package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/build"
)

// BuildOptions says what Build makes.
type BuildOptions struct {
	// Rev defaults to HEAD, and Dir to dist in the project's directory.
	Rev, Dir string
	// Only is "xo", "source", "binary" or "" for all.
	Only string
	// Arch names the machine of a cross build, as in Linux-aarch64.
	Arch string
	Log  Log
}

// File is a file that was built or published.
type File struct {
	Path string
	Size int64
}

// Build writes a commit's archives and SHA256SUMS to a directory. If it fails,
// the directory's files are as they were.
func Build(ctx context.Context, repo *gitops.Repo, options BuildOptions) ([]File, error) {
	built, err := build.ToDirectory(ctx, repo, build.DirectoryOptions{
		Rev: options.Rev, Dir: options.Dir, Arch: options.Arch, Only: build.Only(options.Only),
		Log: options.Log.internal(),
	})
	return files(built), exported(err)
}

func files(list []build.File) []File {
	return convert(list, func(f build.File) File { return File(f) })
}
