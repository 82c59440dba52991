package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"time"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/builder"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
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
	if options.Rev == "" {
		uncommitted := ahead(repo.Uncommitted)
		defer func() {
			if changed, err := uncommitted(); err == nil && len(changed) > 0 {
				options.Log.warn("the archives are built from the last commit, without the uncommitted changes to " + pack.Some(changed))
			}
		}()
	}
	p, err := openProject(repo, cmp.Or(options.Rev, "HEAD"))
	if err != nil {
		return nil, err
	}
	if err := p.judge(p.findings, options.Log); err != nil {
		return nil, err
	}
	s, err := resolveSettings(repo, Settings{}, p.recipe.Publish)
	if err != nil {
		return nil, err
	}
	when, err := p.time()
	if err != nil {
		return nil, err
	}

	arch, err := parseArch(options.Arch)
	if err != nil {
		return nil, err
	}

	dir := cmp.Or(options.Dir, filepath.Join(repo.WorkTree, p.dir, "dist"))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp(dir, ".building-")
	if err != nil {
		return nil, err
	}
	defer func() {
		_ = os.RemoveAll(scratch)
		if options.Dir == "" {
			_ = os.Remove(dir) // This takes only an empty one.
		}
	}()
	job := pack.Job{Time: when, Dir: scratch, Only: pack.Only(options.Only), Arch: arch, OnSite: func(name string) bool {
		tree, err := s.siteTree(repo)
		if err == nil {
			_, err = tree.Stat(site.FeedPath(name))
		}
		return err == nil
	}}
	if address, err := s.findAddress(repo); err == nil {
		job.URL = p.archiveURL(address)
	}
	product, err := p.pack(ctx, repo, s.tag.name(p.recipe.Version), job, options.Log)
	if err != nil {
		return nil, err
	}
	return deliver(product, scratch, dir)
}

// deliver moves the finished archives into place, with their checksums last.
func deliver(product *pack.Product, scratch, dir string) ([]File, error) {
	var files []File
	var sums []site.Sum
	for _, a := range product.Artifacts {
		files, sums = append(files, File{a.Name, a.Size}), append(sums, site.Sum{Name: a.Name, SHA256: a.SHA256})
	}
	list := site.Sums(sums)
	if err := os.WriteFile(filepath.Join(scratch, site.SumsFile), list, 0o666); err != nil {
		return nil, err
	}
	files = append(files, File{site.SumsFile, int64(len(list))})
	for i, f := range files {
		files[i].Path = filepath.Join(dir, f.Path)
		if err := os.Rename(filepath.Join(scratch, f.Path), files[i].Path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// time is the one that every archived file carries.
func (p *project) time() (time.Time, error) {
	epoch := os.Getenv("SOURCE_DATE_EPOCH")
	if epoch == "" {
		return time.Unix(max(p.commit.Time.Unix(), 0), 0).UTC(), nil
	}
	seconds, err := strconv.ParseUint(epoch, 10, 33)
	if err != nil {
		return time.Time{}, fmt.Errorf("SOURCE_DATE_EPOCH is %q, which is not a time in seconds since 1970\nCorrect it, or unset it to use the commit's time.", epoch)
	}
	return time.Unix(int64(seconds), 0).UTC(), nil
}

func (p *project) archivePath(name string) string {
	return path.Join(site.VersionDir(p.recipe.Context, p.recipe.Version.String()), name)
}

// archiveURL says where the project's archives are on the site at an address.
func (p *project) archiveURL(address site.Address) func(name string) string {
	return func(name string) string { return address.URL(p.archivePath(name)) }
}

// export lists the project's files.
func (p *project) export(repo *gitops.Repo, tag string) ([]archive.File, error) {
	options := gitops.ExportOptions{Tag: tag}
	if r := p.recipe; r.Source.Exec.Text == "" {
		options.Excluded = func(name string) bool { return name != r.Path && name != r.Flatpak.Manifest && r.Source.Excludes(name) }
	}
	exported, err := repo.Export(p.commit, p.dir, options)
	files := make([]archive.File, len(exported))
	for i, f := range exported {
		files[i] = archive.File(f)
	}
	return files, err
}

// pack completes job with the project's files, and carries it out.
func (p *project) pack(ctx context.Context, repo *gitops.Repo, tag string, job pack.Job, log Log) (*pack.Product, error) {
	var err error
	if job.Files, err = p.export(repo, tag); err != nil {
		return nil, err
	}
	job.Recipe, job.Warn, job.Note, job.Progress = p.recipe, log.warn, log.note, log.Progress
	job.Found = func(findings recipe.Diagnostics) error { return p.judge(findings, log) }
	return pack.Make(ctx, job)
}

// CommandOutput returns the end of what a failed recipe command printed, or "" for any other error.
func CommandOutput(err error) string {
	if failure, ok := errors.AsType[*builder.Failure](err); ok {
		return failure.Tail
	}
	return ""
}

func parseArch(flag string) (string, error) {
	if flag == "" {
		return "", nil
	}
	return platform.Parse(flag)
}
