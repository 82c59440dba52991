package project

import (
	"path"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release/internal/message"
)

// Refusal is the error for a project whose files have mistakes.
type Refusal struct{ Findings recipe.Diagnostics }

func (r *Refusal) Error() string {
	lines := make([]string, len(r.Findings))
	for i, d := range r.Findings {
		lines[i] = d.String()
	}
	return strings.Join(lines, "; ")
}

// Hints says how to mend the first finding.
func (r *Refusal) Hints() []string {
	advice := lint.Hint(r.Findings[0].Rule)
	if r.Findings[0].Fixable() {
		advice = "Mend it with git sweets lint --fix."
	}
	return []string{advice + " Then commit, and run this again."}
}

// Judge passes on the warnings among findings, and returns the rest as a Refusal.
// An absent optional field is left to lint and init, or every release would repeat it.
func (p *Project) Judge(findings recipe.Diagnostics, log message.Log) error {
	var refusal Refusal
	ignored := map[recipe.Rule]bool{}
	for _, id := range p.Recipe.Ignore {
		ignored[id] = true
	}
	for _, d := range findings {
		if !d.Blocking && (ignored[d.Rule] || p.Recipe.SkipsLint(d.Path)) {
			continue
		}
		d.Path = path.Join(p.Dir, d.Path)

		if d.Blocking || d.Severity == recipe.Error {
			d.Severity = recipe.Error
			refusal.Findings = append(refusal.Findings, d)
		} else if d.Rule != recipe.RuleRecommended {
			log.Finding(d)
		}
	}
	if len(refusal.Findings) > 0 {
		return &refusal
	}
	return nil
}
