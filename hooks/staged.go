package hooks

import (
	"errors"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release"
)

// Staged lints the commit that the index describes. It returns what that commit
// is answerable for: every error in a file it changes or that is among named,
// and any other finding that HEAD does not have. Paths are from the repository's root.
//
// Fixtures and templates are left out. In a recipe that may be one, errors are
// only warnings, unless it had none at HEAD.
func Staged(repo *gitops.Repo, named []string) (recipe.Diagnostics, error) {
	// Each question starts a process, so they are asked side by side.
	var head gitops.Commit
	var asking sync.WaitGroup
	asking.Go(func() { head, _ = repo.Resolve("HEAD") }) // Before the first commit, HEAD is the zero commit.
	staged, err := repo.Staged()
	if asking.Wait(); err != nil {
		return nil, err
	}
	before := repo.Tree(head.Tree)
	changes, err := staged.Changes(before)
	if err != nil {
		return nil, err
	}
	touched := slices.Clone(named)
	for _, c := range changes {
		touched = append(touched, c.Path)
	}
	projects, err := byProject(staged, touched, repo.Prefix)
	if err != nil {
		return nil, err
	}
	var all recipe.Diagnostics
	for _, dir := range slices.Sorted(maps.Keys(projects)) {
		files := projects[dir].files
		findings, err := release.LintTree(repo, staged, head.ID, dir, files)
		if err == nil && len(findings) > 0 {
			// If HEAD cannot be linted, every finding counts as new.
			old, oldErr := release.LintTree(repo, before, head.ID, dir, files)
			if projects[dir].claim == lint.Nested && (oldErr != nil || old.Errors() > 0) {
				findings, old = asWarnings(findings), asWarnings(old)
			}
			findings = findingsOfCommit(findings, old, files)
		}
		if err != nil && !errors.Is(err, recipe.ErrNotFound) {
			return nil, err
		}
		for _, d := range findings {
			d.Path = path.Join(dir, d.Path)
			all = append(all, d)
		}
	}
	return all, nil
}

func asWarnings(findings recipe.Diagnostics) recipe.Diagnostics {
	for i := range findings {
		findings[i].Severity = recipe.Warning
	}
	return findings
}

// touchedProject has those of a project's files that a commit touches.
type touchedProject struct {
	claim lint.Claim
	files []string
}

// byProject gives each file to the nearest project above it, or else to the root. A
// project that the user's directory, here, is in counts whatever it looks like.
func byProject(tree *gitops.Tree, names []string, here string) (map[string]touchedProject, error) {
	projects, claims := map[string]touchedProject{}, map[string]lint.Claim{".": lint.Claimed}
	for _, name := range names {
		dir := path.Dir(name)
		for ; ; dir = path.Dir(dir) {
			if _, asked := claims[dir]; !asked {
				var err error
				if claims[dir], err = claimOf(tree, dir, here); err != nil {
					return nil, err
				}
			}
			if claims[dir] != lint.Unclaimed {
				break
			}
		}
		projects[dir] = touchedProject{claims[dir], append(projects[dir].files, strings.TrimPrefix(name, dir+"/"))}
	}
	return projects, nil
}

func claimOf(tree *gitops.Tree, dir, here string) (lint.Claim, error) {
	files, err := tree.Sub(dir)
	if err == nil {
		_, err = recipe.Find(files)
	}
	switch {
	case errors.Is(err, recipe.ErrNotFound), recipe.Absent(err):
		return lint.Unclaimed, nil
	case err != nil:
		return lint.Unclaimed, err
	case strings.HasPrefix(here+"/", dir+"/"):
		return lint.Claimed, nil
	}
	return lint.ClaimOf(tree, dir), nil
}

var lineNumber = regexp.MustCompile(`line \d+`)

func findingsOfCommit(findings, old recipe.Diagnostics, touched []string) recipe.Diagnostics {
	// Line numbers are not compared, because an edit above a finding moves it.
	identity := func(d recipe.Diagnostic) string {
		d.Line, d.Message = 0, lineNumber.ReplaceAllString(d.Message, "")
		return d.String()
	}
	known := map[string]int{}
	for _, d := range old {
		known[identity(d)]++
	}
	return slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool {
		known[identity(d)]--
		return known[identity(d)] >= 0 && (d.Severity != recipe.Error || !slices.Contains(touched, d.Path))
	})
}
