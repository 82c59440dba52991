package release

import (
	"context"
	"errors"
	"os"
	"path"
	"strconv"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/builder"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// time is the one that every archived file carries.
func (p *project) time() (time.Time, error) {
	epoch := os.Getenv("SOURCE_DATE_EPOCH")
	if epoch == "" {
		return time.Unix(max(p.commit.Time.Unix(), 0), 0).UTC(), nil
	}
	seconds, err := strconv.ParseUint(epoch, 10, 33)
	if err != nil {
		return time.Time{}, hint.Errorf("SOURCE_DATE_EPOCH is %q, which is not a time in seconds since 1970", epoch).
			Hint("Correct it, or unset it to use the commit's time.")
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
	job.Recipe, job.Log = p.recipe, log.internal()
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
