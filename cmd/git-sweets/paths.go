package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
)

// below puts dir before the paths of findings.
func below(dir string, findings recipe.Diagnostics) recipe.Diagnostics {
	for i, d := range findings {
		findings[i].Path = filepath.ToSlash(filepath.Join(dir, d.Path))
	}
	return findings
}

// within keeps the findings in the named files and directories; with no names, all.
func within(findings recipe.Diagnostics, names []string) recipe.Diagnostics {
	return slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool {
		return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool {
			return name == "." || strings.HasPrefix(d.Path+"/", name+"/") || fromHere(absolute(d.Path)) == name
		})
	})
}

func absolute(name string) string {
	abs, _ := filepath.Abs(name) // If the current directory is gone, the name stays relative.
	return cmp.Or(abs, name)
}

// fromHere makes an absolute path relative to the current directory.
func fromHere(name string) string {
	dir, err := os.Getwd()
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if relative, relErr := filepath.Rel(dir, name); err == nil && relErr == nil {
		return relative
	}
	return name
}
