package release

import (
	"context"

	"git-sweets/recipe"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
)

// packProject completes job with the project's files, and carries it out.
func packProject(ctx context.Context, p *project.Project, tag string, job pack.Job, log Log) (*pack.Product, error) {
	var err error
	if job.Files, err = p.Export(tag); err != nil {
		return nil, err
	}
	job.Recipe, job.Log = p.Recipe, log.internal()
	job.Found = func(findings recipe.Diagnostics) error { return exported(p.Judge(findings, log.internal())) }
	return pack.Make(ctx, job)
}

func parseArch(flag string) (string, error) {
	if flag == "" {
		return "", nil
	}
	return platform.Parse(flag)
}
