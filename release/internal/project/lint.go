package project

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/prefetch"
)

// LintTree lints the project in dir of a tree that is, or is about to follow,
// the commit head. only is as in lint.Project. Paths are relative to dir.
func LintTree(
	repo *gitops.Repo, root *gitops.Tree, head gitops.ID, dir string, only []string,
) (recipe.Diagnostics, error) {
	files, err := root.Sub(dir)
	if err != nil {
		return nil, err
	}
	p := lintProject(repo, root, head, dir)
	p.Files, p.Only = files, only
	return lint.Check(p)
}

// LintDirectory lints the project in a directory on disk, less the files that git ignores there.
func LintDirectory(ctx context.Context, dir string) (recipe.Diagnostics, error) {
	repo, err := gitops.Open(ctx, dir)
	if err != nil {
		// Lint needs no git, so a directory that git will not open is only a directory.
		return lint.Check(lint.Project{Files: os.DirFS(dir)})
	}
	defer repo.Close()
	head, _ := repo.Resolve("HEAD") // Before the first commit there are no releases.
	p := lintProject(repo, os.DirFS(repo.WorkTree), head.ID, repo.Prefix)
	p.Files = os.DirFS(dir)
	if names, err := repo.WorkFiles(); err != nil {
		return nil, err
	} else if len(names) > 0 {
		p.List = func() ([]string, error) { return names, nil }
	}
	return lint.Check(p)
}

func lintProject(repo *gitops.Repo, root fs.FS, head gitops.ID, dir string) lint.Project {
	ignored, refs := gitops.ExportIgnored(root), prefetch.Start(repo.Refs)
	return lint.Project{
		Exported: func(name string) bool { return !ignored(dir, name) },
		Ignored: func(name string) bool {
			// An absent path may be that of a directory. Git cannot tell for one behind a link.
			found, _ := repo.Ignored(path.Join(dir, name), path.Join(dir, name)+"/")
			return len(found) > 0
		},
		Above: func(r *recipe.Recipe) (version.Version, error) {
			known, err := refs()
			if err != nil {
				return version.Version{}, err
			}
			return releasedAbove(repo, known, head, dir, r)
		},
	}
}

// releasedAbove finds the highest version above the recipe's that is tagged in
// head's history. A tag that disagrees with its tree was no release.
func releasedAbove(
	repo *gitops.Repo, refs gitops.Refs, head gitops.ID, dir string, r *recipe.Recipe,
) (version.Version, error) {
	for _, t := range slices.Backward(ConfiguredPattern(repo, r.Publish).Versions(r, refs)) {
		if version.Compare(t.Version, r.Version) <= 0 {
			break
		}
		if behind, err := repo.Contains(head, t.Commit); err != nil || !behind {
			continue
		}
		if p, err := t.Open(repo, dir); err == nil && t.Agrees(p.Recipe) {
			return t.Version, nil
		}
	}
	return version.Version{}, nil
}

// Lint stops a project whose release would be wrong. Its translations are
// judged as they are compiled, and its version against the feed.
func (p *Project) Lint(log message.Log) error {
	findings, err := p.Check()
	if err != nil {
		return err
	}
	return p.Judge(findings, log)
}

// Check returns the findings that Lint judges.
func (p *Project) Check() (recipe.Diagnostics, error) {
	checked := lintProject(p.Repo, p.Repo.Tree(p.Commit.Tree), p.Commit.ID, p.Dir)
	checked.Files, checked.Above, checked.Ignored = p.Files, nil, nil
	checked.SkipTranslations, checked.SkipManifests = true, true
	findings, err := lint.Check(checked)
	if err != nil && !errors.Is(err, recipe.ErrNotFound) {
		return nil, err
	}
	// A bad link is reported later, when the archives are packed.
	findings = slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool { return d.Rule == "symlink" })
	blocking := slices.DeleteFunc(slices.Clone(p.Findings), func(d recipe.Diagnostic) bool { return !d.Blocking })
	return append(findings, blocking...).Sorted(), nil
}

// Mend makes the safe edits in a recipe or an activity.linfo on disk, and
// returns the findings that they mend.
func Mend(file string) (recipe.Diagnostics, error) {
	data, err := disk.ReadFile(file, recipe.MaxSize)
	if err != nil {
		return nil, err
	}
	r, _ := recipe.Parse(file, data)
	data, mended := recipe.Mend(file, data, r.Ignore)
	if len(mended) == 0 {
		return nil, nil
	}
	if err := disk.Replace(file, data); err != nil {
		return nil, fmt.Errorf("cannot mend %s: %w", file, err)
	}
	return mended, nil
}
