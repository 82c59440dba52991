package release

import (
	"git-sweets/gitops/hint"
)

// exported gives an error the form that this package promises: its text has the hints as further lines.
func exported(err error) error {
	if len(hint.Of(err)) == 0 {
		return err
	}
	return hinted{err}
}

type hinted struct{ err error }

func (e hinted) Error() string { return hint.Text(e.err) }
func (e hinted) Unwrap() error { return e.err }
