package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/publish"
)

// Promotion is what Promote did.
type Promotion struct {
	Outcome
	// Was is the rating before.
	Name, Version, Was string
}

// Promote changes the rating of a published version, signs the feed and pushes it.
func Promote(
	ctx context.Context, repo *gitops.Repo, name string, stability recipe.Stability, options Publishing,
) (*Promotion, error) {
	p, err := publish.Promote(ctx, repo, name, stability, options.internal())
	if p == nil {
		return nil, exported(err)
	}
	return &Promotion{Outcome: outcome(p.Outcome), Name: p.Name, Version: p.Version, Was: p.Was}, exported(err)
}
