package main

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release"
)

// warnUnchecked keeps silence from passing for approval.
func (u *ui) warnUnchecked(name string) {
	u.warn(name + " was not checked: no rule reads it here, or it is excluded")
}

// isChecked reports whether lintPath looks at what a file on disk holds.
func isChecked(name string) bool {
	if info, err := os.Stat(name); err != nil || info.IsDir() || recipe.IsINI(name) || release.IsFeed(name) ||
		release.IsBundle(name) {
		return true
	}
	t, notFound := projectAround(filepath.Dir(name))
	if notFound == nil && t.excludes(name) {
		return false
	}
	return lint.Recognises(os.DirFS(filepath.Dir(name)), filepath.Base(name)) ||
		notFound == nil && lint.Covers(t.files(), t.inside(name))
}

// warnOfUncheckedIn is for those of the named files of a tree that have no finding.
func (u *ui) warnOfUncheckedIn(tree *gitops.Tree, names []string, findings recipe.Diagnostics) {
	for _, name := range names {
		info, err := tree.Stat(name)
		checked := err == nil && info.IsDir() ||
			slices.ContainsFunc(findings, func(d recipe.Diagnostic) bool { return d.Path == name })
		for dir := name; !checked && dir != "." && dir != "/"; {
			dir = path.Dir(dir)
			files, err := tree.Sub(dir)
			checked = err == nil && lint.ClaimOf(tree, dir) != lint.Unclaimed &&
				lint.Covers(files, strings.TrimPrefix(name, dir+"/"))
		}
		if !checked {
			u.warnUnchecked(name)
		}
	}
}
