package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/hooks"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release"
)

// lintObjects lints the index or a commit. Paths are from the repository's root.
func (u *ui) lintObjects(c *cli.Context, repo *gitops.Repo) (recipe.Diagnostics, error) {
	var names []string
	for _, name := range c.Args().Slice() {
		if filepath.IsAbs(name) {
			name = fromHere(name)
		}
		names = append(names, path.Join(repo.Prefix, filepath.ToSlash(name)))
	}
	if c.Bool("staged") {
		findings, err := hooks.Staged(repo, names)
		if err == nil && len(names) > 0 {
			staged, _ := repo.Staged() // hooks.Staged has just read it.
			u.warnOfUncheckedIn(staged, names, findings)
		}
		return within(findings, names), err
	}
	commit, err := repo.Resolve(c.String("rev"))
	if err != nil {
		return nil, err
	}
	tree := repo.Tree(commit.Tree)
	isMissing := func(name string) bool {
		_, err := tree.Lstat(name)
		return err != nil
	}
	if len(names) == 0 {
		names = []string{repo.Prefix}
	} else if i := slices.IndexFunc(names, isMissing); i >= 0 {
		return nil, hint.Errorf("commit %s has no %s", commit.ID.Short(), names[i]).
			Hint("Name a project's directory or one of its files.")
	}
	var all recipe.Diagnostics
	for _, name := range names {
		for dir := name; ; dir = path.Dir(dir) {
			findings, err := release.LintTree(repo, tree, commit.ID, dir, nil)
			if err == nil {
				all = append(all, below(dir, findings)...)
				break
			}
			if dir == "." || !errors.Is(err, recipe.ErrNotFound) && !recipe.Absent(err) {
				return nil, fmt.Errorf("commit %s: %w", commit.ID.Short(), err)
			}
		}
	}
	u.warnOfUncheckedIn(tree, names, all)
	return all, nil
}

// lintPath lints something on disk. Paths are ones that the user can open.
func lintPath(ctx context.Context, name string) (recipe.Diagnostics, error) {
	if release.IsFeed(name) {
		_, findings, err := release.ReadFeed(name)
		return findings, err
	}
	if release.IsBundle(name) {
		_, findings, err := release.ReadBundle(name, true)
		return below(name, findings), err
	}
	t, err := findTarget(name)
	switch info, statErr := os.Stat(name); {
	case statErr != nil:
		return nil, err
	case err == nil && info.IsDir() && !lint.Covers(t.files(), t.inside(name)):
		// The project leaves this directory out, but the user has named it.
		return lintBelow(ctx, name, nil)
	case err == nil && !t.alone:
		findings, err := release.LintDirectory(ctx, t.dir)
		return below(t.dir, findings), err
	case info.IsDir():
		return lintBelow(ctx, name, err)
	}
	// A recipe under an unusual name is linted alone. Any other file is linted as part of the project around it.
	if t, notFound := projectAround(filepath.Dir(name)); notFound == nil && !recipe.IsINI(name) {
		findings, err := release.LintDirectory(ctx, t.dir)
		findings = within(below(t.dir, findings), []string{fromHere(absolute(name))})
		if err != nil || len(findings) > 0 || !lint.Reads(name) || t.excludes(name) {
			return findings, err
		}
	}
	if !lint.Reads(name) {
		return nil, err
	}
	// A manifest may name files in the directories above it.
	root := filepath.VolumeName(absolute(name)) + string(filepath.Separator)
	findings, err := lint.File(os.DirFS(root), filepath.ToSlash(absolute(name)[len(root):]))
	for i, d := range findings {
		if findings[i].Path = filepath.Join(root, d.Path); findings[i].Path == absolute(name) {
			findings[i].Path = name
		} else {
			findings[i].Path = fromHere(findings[i].Path)
		}
	}
	return findings, err
}

// lintBelow lints the Flatpak manifests in a directory that has no recipe, and the projects below it.
func lintBelow(ctx context.Context, dir string, notFound error) (recipe.Diagnostics, error) {
	projects := []string{"."}
	if repo, err := gitops.Open(ctx, dir); err == nil {
		defer repo.Close()
		names, err := repo.WorkFiles()
		if err != nil {
			return nil, err
		}
		projects = append(projects, release.Projects(names)...)
	}
	var all recipe.Diagnostics
	for i, project := range projects {
		if i > 0 && lint.ClaimOf(os.DirFS(dir), project) == lint.Unclaimed {
			continue
		}
		project = filepath.Join(dir, project)
		findings, err := release.LintDirectory(ctx, project)
		if errors.Is(err, recipe.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		all, notFound = append(all, below(project, findings)...), nil
	}
	return all, notFound
}
