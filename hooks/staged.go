package hooks

import (
	"errors"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

// Staged lints the commit that the index describes. It returns what that commit
// is answerable for: every error in a file it changes or that is among named,
// and any other finding that HEAD does not have. Paths are from the repository's root.
func Staged(repo *gitops.Repo, named []string) (recipe.Diagnostics, error) {
	staged, err := repo.Staged()
	if err != nil {
		return nil, err
	}
	head, _ := repo.Resolve("HEAD") // Before the first commit, HEAD is the zero commit.
	before := repo.Tree(head.Tree)
	changes, err := staged.Changes(before)
	if err != nil {
		return nil, err
	}
	touched := slices.Clone(named)
	for _, c := range changes {
		touched = append(touched, c.Path)
	}
	projects, err := byProject(staged, touched)
	if err != nil {
		return nil, err
	}
	var all recipe.Diagnostics
	for _, dir := range slices.Sorted(maps.Keys(projects)) {
		findings, err := release.LintTree(repo, staged, head.ID, dir, projects[dir])
		if err == nil && len(findings) > 0 {
			// If HEAD cannot be linted, every finding counts as new.
			old, _ := release.LintTree(repo, before, head.ID, dir, projects[dir])
			findings = findingsOfCommit(findings, old, projects[dir])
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

// byProject gives each file to the nearest project above it, or else to the root.
func byProject(tree *gitops.Tree, names []string) (map[string][]string, error) {
	projects, isProject := map[string][]string{}, map[string]bool{".": true}
	for _, name := range names {
		dir := path.Dir(name)
		for ; ; dir = path.Dir(dir) {
			if _, asked := isProject[dir]; !asked {
				files, err := tree.Sub(dir)
				if err == nil {
					_, err = recipe.Find(files)
				}
				if err != nil && !errors.Is(err, recipe.ErrNotFound) && !recipe.Absent(err) {
					return nil, err
				}
				isProject[dir] = err == nil
			}
			if isProject[dir] {
				break
			}
		}
		projects[dir] = append(projects[dir], strings.TrimPrefix(name, dir+"/"))
	}
	return projects, nil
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
