package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/publish"
)

// ImportOptions says what Import publishes.
type ImportOptions struct {
	Publishing
	// Sources are paths or URLs of bundles, of folders or pages of them, and of activities' git repositories.
	// Lists are files that name one source on each line.
	Sources, Lists []string
	// Stability replaces each activity's own.
	Stability recipe.Stability
	// Build lets the commands of a repository's recipe run.
	Build bool
	// NewSource has the ids of the projects that may come from another source than before.
	NewSource []string
}

// Standing says what became of an activity.
type Standing string

// The standings.
const (
	// Added is a version that is new to the site, and Present one that it had with the same content.
	Added   Standing = "added"
	Present Standing = "present"
	// LeftOut is one that was removed or pruned, and is never published again.
	LeftOut Standing = "removed"
	Failed  Standing = "failed"
)

// Imported is one version of an activity, or a source that gave none.
type Imported struct {
	// Source is the bundle or the repository. The rest is "" as far as that could not be read.
	Source, ID, Name, Version, Stability string
	Standing                             Standing
	NeedsPython2                         bool
	Warnings                             []string
	// Err says why it has Failed.
	Err error
}

// Library is what Import did or, in a dry run, would do.
type Library struct {
	Outcome
	Imports []Imported
}

// Import signs other people's activities onto the site, in one commit. The repository may be bare, and
// needs no recipe. A source that fails does not stop the rest, and is reported only among the Imports.
func Import(ctx context.Context, repo *gitops.Repo, options ImportOptions) (*Library, error) {
	done, err := publish.Import(ctx, repo, publish.ImportOptions{
		Options: options.internal(), Sources: options.Sources, Lists: options.Lists, NewSource: options.NewSource,
		Stability: options.Stability, Build: options.Build,
	})
	if err != nil {
		return nil, exported(err)
	}
	return &Library{outcome(done.Outcome), convert(done.Imports, func(i publish.Imported) Imported {
		return Imported{
			i.Source, i.ID, i.Name, i.Version, i.Stability, Standing(i.Standing),
			i.NeedsPython2, i.Warnings, exported(i.Err),
		}
	})}, nil
}
