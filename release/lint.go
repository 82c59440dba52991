package release

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/recipe/version"
)

// LintTree lints the project in dir of a tree that is, or is about to follow,
// the commit head. only is as in lint.Project. Paths are relative to dir.
func LintTree(repo *gitops.Repo, root *gitops.Tree, head gitops.ID, dir string, only []string) (recipe.Diagnostics, error) {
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
	ignored := gitops.ExportIgnored(root)
	return lint.Project{
		Exported: func(name string) bool { return !ignored(dir, name) },
		Above:    func(r *recipe.Recipe) (version.Version, error) { return releasedAbove(repo, head, dir, r) },
	}
}

// releasedAbove finds the highest version above the recipe's that is tagged in
// head's history. A tag that disagrees with its tree was no release.
func releasedAbove(repo *gitops.Repo, head gitops.ID, dir string, r *recipe.Recipe) (version.Version, error) {
	refs, err := repo.Refs()
	if err != nil {
		return version.Version{}, err
	}
	for _, t := range slices.Backward(tagPattern(repo, r).versions(r, refs)) {
		if version.Compare(t.version, r.Version) <= 0 {
			break
		}
		if behind, err := repo.Contains(head, t.commit); err != nil || !behind {
			continue
		}
		if p, err := t.open(repo, dir); err == nil && t.agrees(p.recipe) {
			return t.version, nil
		}
	}
	return version.Version{}, nil
}

// Projects lists the directories that may hold a project, given a tree's files.
func Projects(names []string) []string {
	var dirs []string
	for _, name := range names {
		dirs = append(dirs, recipe.RootsOf(name)...)
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

// lint stops a project whose release would be wrong. Its translations are
// judged as they are compiled, and its version against the feed.
func (p *project) lint(repo *gitops.Repo, log Log) error {
	checked := lintProject(repo, repo.Tree(p.commit.Tree), p.commit.ID, p.dir)
	checked.Files, checked.Above, checked.SkipTranslations, checked.SkipManifests = p.files, nil, true, true
	findings, err := lint.Check(checked)
	if err != nil && !errors.Is(err, recipe.ErrNotFound) {
		return err
	}
	// Packing says what becomes of a bad link.
	findings = slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool { return d.Rule == "symlink" })
	blocking := slices.DeleteFunc(slices.Clone(p.findings), func(d recipe.Diagnostic) bool { return !d.Blocking })
	return p.judge(append(findings, blocking...).Sorted(), log)
}
