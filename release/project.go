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
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/release/internal/pages"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
)

// Log receives messages while work goes on. Any function may be nil.
type Log struct {
	Warning, Note func(string)
	Finding       func(recipe.Diagnostic)
	// Progress is told how far a long piece of work is. done reaches total when that ends, however it does.
	Progress func(name string, done, total int64)
}

func (l Log) warn(message string) {
	if l.Warning != nil {
		l.Warning(message)
	}
}

func (l Log) note(message string) {
	if l.Note != nil {
		l.Note(message)
	}
}

func (l Log) progress(name string, done, total int64) {
	if l.Progress != nil {
		l.Progress(name, done, total)
	}
}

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
			return nil, fmt.Errorf("%w in commit %s\nWrite one with git sweets init, and commit it. If it is in a subdirectory, change to that.", err, commit.ID.Short())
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

// Refusal is the error for a project whose files have mistakes.
type Refusal struct{ Findings recipe.Diagnostics }

func (r *Refusal) Error() string {
	lines := make([]string, len(r.Findings))
	for i, d := range r.Findings {
		lines[i] = d.String()
	}
	advice := lint.Hint(r.Findings[0].Rule)
	if r.Findings[0].Fixable() {
		advice = "Mend it with git sweets lint --fix."
	}
	return strings.Join(lines, "; ") + "\n" + advice + " Then commit, and run this again."
}

// judge passes on the warnings among findings, and returns the rest as a Refusal.
func (p *project) judge(findings recipe.Diagnostics, log Log) error {
	var refusal Refusal
	for _, d := range findings {
		d.Path = path.Join(p.dir, d.Path)
		if !d.Blocking && slices.Contains(p.recipe.Ignore, d.Rule) {
			continue
		}
		if d.Blocking || d.Severity == recipe.Error {
			d.Severity = recipe.Error
			refusal.Findings = append(refusal.Findings, d)
		} else if log.Finding != nil {
			log.Finding(d)
		}
	}
	if len(refusal.Findings) > 0 {
		return &refusal
	}
	return nil
}

// Size spells a number of bytes as the site's pages do.
func Size(bytes int64) string { return pages.Size(bytes) }

// ahead starts work now, and returns the function that waits for its result.
// Starting a git process takes longer than most of them run.
func ahead[T any](work func() (T, error)) func() (T, error) {
	result := sync.OnceValues(work)
	go result() //nolint:errcheck // The caller gets it.
	return result
}
