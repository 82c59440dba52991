// Package release builds, signs and publishes a project, and checks and serves
// what was published.
//
// Data goes one way: commit, recipe, file list, archives and digests, feed,
// signature, site commit, refs, push.
//
// An error's first line says what is wrong. Any further lines say what to do.
package release

import (
	"errors"
	"io/fs"
	"path"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
)

// project is a recipe's directory as one commit has it.
type project struct {
	commit gitops.Commit
	// dir is the path from the repository's root, or ".".
	dir      string
	files    *gitops.Tree
	recipe   *recipe.Recipe
	findings recipe.Diagnostics
}

// openProject reads the recipe that is nearest above the current directory.
func openProject(repo *gitops.Repo, rev string) (*project, error) {
	commit, err := repo.Resolve(rev)
	if err != nil {
		return nil, err
	}
	for dir := repo.Prefix; ; dir = path.Dir(dir) {
		p, err := projectAt(repo, commit, dir)
		if !errors.Is(err, recipe.ErrNotFound) {
			return p, err
		}
		if dir == "." {
			return nil, hint.Errorf("%w in commit %s", err, commit.ID.Short()).
				Hint("Write one with git sweets init, and commit it. If it is in a subdirectory, change to that.")
		}
	}
}

func projectAt(repo *gitops.Repo, commit gitops.Commit, dir string) (*project, error) {
	files, err := repo.Tree(commit.Tree).Sub(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, recipe.ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	p := &project{commit: commit, dir: dir, files: files}
	p.recipe, p.findings, err = recipe.Load(p.files)
	return p, err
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

// projectsAt reads all of a commit's projects.
func projectsAt(repo *gitops.Repo, commit gitops.Commit) ([]*project, error) {
	names, err := repo.Tree(commit.Tree).Names()
	if err != nil {
		return nil, err
	}
	var all []*project
	for _, dir := range Projects(names) {
		if p, err := projectAt(repo, commit, dir); err == nil {
			all = append(all, p)
		} else if !errors.Is(err, recipe.ErrNotFound) {
			return nil, err
		}
	}
	return all, nil
}
