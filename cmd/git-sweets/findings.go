package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release"
)

// findingJSON is an item of what "lint --json" prints. Scripts rely on these names and types.
type findingJSON struct {
	Path     string          `json:"path"`
	Line     int             `json:"line"`
	Severity recipe.Severity `json:"severity"`
	Rule     recipe.Rule     `json:"rule"`
	Message  string          `json:"message"`
	Hint     string          `json:"hint"`
	Fixable  bool            `json:"fixable"`
}

// isMendable reports whether lint --fix would mend a finding. It does not change what is in a bundle.
func isMendable(d recipe.Diagnostic) bool {
	return d.Fixable() && !release.IsBundle(strings.TrimSuffix(filepath.ToSlash(d.Path), "/"+recipe.ActivityFile))
}

// printFindings writes lint's result, and fails if that holds an error.
func (u *ui) printFindings(findings recipe.Diagnostics, asJSON bool) error {
	items := []findingJSON{}
	var hinted []recipe.Rule
	for _, d := range findings {
		items = append(items, findingJSON{
			d.Path, d.Line, d.Severity, d.Rule, d.Message, lint.Hint(d.Rule), d.Fixable(),
		})
		// GitHub's runner reads annotations from standard error too.
		annotations := u.stderr
		if !asJSON {
			u.printf("%s", d)
			annotations = u.stdout
		}
		if os.Getenv("GITHUB_ACTIONS") == "true" {
			fmt.Fprintln(annotations, annotation(d))
		}
		if !asJSON && !slices.Contains(hinted, d.Rule) {
			hinted = append(hinted, d.Rule)
			u.message("hint", lint.Hint(d.Rule))
		}
	}
	if asJSON {
		if err := printJSON(u, items); err != nil {
			return err
		}
	} else if slices.ContainsFunc(findings, isMendable) {
		u.message("hint", "Some of this is mended by: git sweets lint --fix")
	}
	if findings.Errors() > 0 {
		return errReported
	}
	return nil
}

// annotation is a finding as GitHub Actions shows it beside the line. Its path starts at the checkout.
func annotation(d recipe.Diagnostic) string {
	checkout := cmp.Or(os.Getenv("GITHUB_WORKSPACE"), absolute("."))
	if relative, err := filepath.Rel(checkout, absolute(d.Path)); err == nil && filepath.IsLocal(relative) {
		d.Path = filepath.ToSlash(relative)
	}
	text := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	file := strings.NewReplacer(":", "%3A", ",", "%2C").Replace(text.Replace(d.Path))
	return sanitize(fmt.Sprintf("::%s file=%s,line=%d,title=%s::%s", d.Severity, file, d.Line,
		d.Rule, text.Replace(d.Message+"\n"+lint.Hint(d.Rule))))
}
