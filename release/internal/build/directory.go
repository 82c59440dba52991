package build

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/prefetch"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// DirectoryOptions says what ToDirectory makes. release.BuildOptions describes the fields.
type DirectoryOptions struct {
	Rev, Dir string
	Arches   []string
	// Supplier makes the one for a project, given the repository with its settings.
	Supplier func(*siterepo.Repo, *project.Project) Supplier
	Only     Only
	Log      message.Log
}

// File is a file that was built or published.
type File struct {
	Path string
	Size int64
}

// ToDirectory writes a commit's archives and SHA256SUMS to a directory. If it fails,
// the directory's files are as they were.
func ToDirectory(ctx context.Context, repo *gitops.Repo, options DirectoryOptions) ([]File, error) {
	if options.Rev == "" {
		uncommitted := prefetch.Start(repo.Uncommitted)
		defer func() {
			if changed, err := uncommitted(); err == nil && len(changed) > 0 {
				options.Log.Warn("the archives are built from the last commit, without the uncommitted changes to " +
					message.Some(changed))
			}
		}()
	}
	p, err := project.Open(repo, cmp.Or(options.Rev, "HEAD"))
	if err != nil {
		return nil, err
	}
	if err := p.Judge(p.Findings, options.Log); err != nil {
		return nil, err
	}
	s, err := siterepo.Open(repo, siterepo.Flags{}, p.Recipe.Publish)
	if err != nil {
		return nil, err
	}
	when, err := p.Time()
	if err != nil {
		return nil, err
	}

	targets, err := platform.Choose(p.Recipe.Build.Targets, options.Arches)
	if err != nil {
		return nil, err
	}

	dir := cmp.Or(options.Dir, filepath.Join(repo.WorkTree, p.Dir, "dist"))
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
			_ = os.Remove(dir) // os.Remove deletes the directory only if it is empty.
		}
	}()
	job := Job{Time: when, Dir: scratch, Only: options.Only, Targets: targets, Check: true, Log: options.Log}
	job.Supplier = options.Supplier(s, p)
	if address, err := s.Address(); err == nil {
		job.URL = p.ArchiveURL(address)
	}
	product, err := Project(ctx, p, s.Tag.Name(p.Recipe.Version), job)
	if err != nil {
		return nil, err
	}
	return deliver(product, scratch, dir)
}

// deliver moves the finished archives into place, with their checksums last.
func deliver(product *Product, scratch, dir string) ([]File, error) {
	var files []File
	var sums []site.Sum
	var made []string
	for _, a := range product.Artifacts {
		made = append(made, a.Path)
		files, sums = append(files, File{a.Name, a.Size}), append(sums, site.Sum{Name: a.Name, SHA256: a.SHA256})
	}
	list := site.Sums(sums)
	if err := os.WriteFile(filepath.Join(scratch, site.SumsFile), list, 0o666); err != nil {
		return nil, err
	}
	files = append(files, File{site.SumsFile, int64(len(list))})
	made = append(made, filepath.Join(scratch, site.SumsFile))
	for i, f := range files {
		files[i].Path = filepath.Join(dir, f.Path)
		if err := os.Rename(made[i], files[i].Path); err != nil {
			return nil, err
		}
	}
	return files, nil
}
