package release

import (
	"errors"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/project"
)

// Refusal is the error for a project whose files have mistakes.
type Refusal struct{ Findings recipe.Diagnostics }

func (r *Refusal) Error() string { return hint.Text((*project.Refusal)(r)) }

// Hints says how to mend the first finding.
func (r *Refusal) Hints() []string { return (*project.Refusal)(r).Hints() }

// CommandOutput returns the end of what a failed recipe command printed, or "" for any other error.
func CommandOutput(err error) string {
	if failure, ok := errors.AsType[*builder.Failure](err); ok {
		return failure.Tail
	}
	return ""
}

// exported gives an error the form that this package promises: its text has the hints as further lines.
func exported(err error) error {
	if refusal, ok := errors.AsType[*project.Refusal](err); ok {
		return (*Refusal)(refusal)
	}
	if len(hint.Of(err)) == 0 {
		return err
	}
	return hinted{err}
}

type hinted struct{ err error }

func (e hinted) Error() string { return hint.Text(e.err) }
func (e hinted) Unwrap() error { return e.err }
