package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/publish"
)

// RotateOptions says how a key is replaced.
type RotateOptions struct {
	Publishing
	// To is the new key: a file or a GnuPG key ID. Without it, one is made as New says.
	To  string
	New KeyOptions
	// Finish ends the transition: the new key alone signs.
	Finish bool
}

// Rotation is what Rotate did.
type Rotation struct {
	Outcome
	// Old is "" if there was no transition to finish. Made is the new key's file, if this run made it.
	Old, Made string
}

// Rotate starts or finishes the change to another key. In between, both sign.
// Run again, it carries on and makes no third key.
func Rotate(ctx context.Context, repo *gitops.Repo, options RotateOptions) (*Rotation, error) {
	r, err := publish.Rotate(ctx, repo, publish.RotateOptions{
		Options: options.internal(), To: options.To, New: keys.Options(options.New), Finish: options.Finish,
	})
	if r == nil {
		return nil, exported(err)
	}
	return &Rotation{Outcome: outcome(r.Outcome), Old: r.Old, Made: r.Made}, exported(err)
}
