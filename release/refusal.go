package release

import (
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/lint"
)

// Refusal is the error for a project whose files have mistakes.
type Refusal struct{ Findings recipe.Diagnostics }

func (r *Refusal) Error() string {
	lines := make([]string, len(r.Findings))
	for i, d := range r.Findings {
		lines[i] = d.String()
	}
	return strings.Join(lines, "; ") + "\n" + r.Hints()[0]
}

// Hints says how to mend the first finding.
func (r *Refusal) Hints() []string {
	advice := lint.Hint(r.Findings[0].Rule)
	if r.Findings[0].Fixable() {
		advice = "Mend it with git sweets lint --fix."
	}
	return []string{advice + " Then commit, and run this again."}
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
