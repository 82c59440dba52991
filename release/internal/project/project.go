// Package project is a recipe's directory as one commit has it: its files, version, tags and notes.
package project

import (
	"errors"
	"io/fs"
	"path"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// Project is a recipe's directory as one commit has it. One that is known only from a bundle
// or a feed has no Commit and no Files.
type Project struct {
	Repo   *gitops.Repo
	Commit gitops.Commit
	// Dir is the path from the repository's root, or ".".
	Dir    string
	Files  *gitops.Tree
	Recipe *recipe.Recipe
	// Findings are those of reading the recipe.
	Findings recipe.Diagnostics
}

// Name is the project's, on one line.
func (p *Project) Name() string { return message.OneLine(p.Recipe.Name) }

// Title is its name and version.
func (p *Project) Title() string { return p.Name() + " " + p.Recipe.Version.String() }

// FeedPath is where its feed is on the site.
func (p *Project) FeedPath() string { return site.FeedPath(p.Recipe.Context) }

// Open reads the recipe that is nearest above the current directory.
func Open(repo *gitops.Repo, rev string) (*Project, error) {
	commit, err := repo.Resolve(rev)
	if err != nil {
		return nil, err
	}
	for dir := repo.Prefix; ; dir = path.Dir(dir) {
		p, err := At(repo, commit, dir)
		if !errors.Is(err, recipe.ErrNotFound) {
			return p, err
		}
		if dir == "." {
			return nil, hint.Errorf("%w in commit %s", err, commit.ID.Short()).
				Hint("Write one with git sweets init, and commit it. If it is in a subdirectory, change to that.")
		}
	}
}

// At reads the project in one directory. If there is none, the error is recipe.ErrNotFound.
func At(repo *gitops.Repo, commit gitops.Commit, dir string) (*Project, error) {
	files, err := repo.Tree(commit.Tree).Sub(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, recipe.ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	p := &Project{Repo: repo, Commit: commit, Dir: dir, Files: files}
	p.Recipe, p.Findings, err = recipe.Load(p.Files)
	return p, err
}

// Dirs lists the directories that may hold a project, given a tree's files.
func Dirs(names []string) []string {
	var dirs []string
	for _, name := range names {
		dirs = append(dirs, recipe.RootsOf(name)...)
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

// All reads all of a commit's projects.
func All(repo *gitops.Repo, commit gitops.Commit) ([]*Project, error) {
	names, err := repo.Tree(commit.Tree).Names()
	if err != nil {
		return nil, err
	}
	var all []*Project
	for _, dir := range Dirs(names) {
		if p, err := At(repo, commit, dir); err == nil {
			all = append(all, p)
		} else if !errors.Is(err, recipe.ErrNotFound) {
			return nil, err
		}
	}
	return all, nil
}
