package release

import (
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/publish"
	"git-sweets/release/internal/siterepo"
)

// Publishing holds what every command that changes the site is told.
type Publishing struct {
	Settings Settings
	Secrets  Secrets
	// DryRun does everything but store objects, move refs and push.
	DryRun bool
	// NoPush keeps the work local, and contacts no remote.
	NoPush bool
	// Adopt accepts the feed on the site branch, whoever signed it.
	Adopt bool
	// AdoptFrom is the file of another tool's feed, which starts the site's if that has none.
	AdoptFrom string
	// Project is the id or the name of the site's project that Promote, Remove or Prune is about.
	// With "", it is the one at HEAD.
	Project string
	Log     Log
}

func (p Publishing) internal() publish.Options {
	return publish.Options{
		Flags: siterepo.Flags(p.Settings), Secrets: keys.Secrets(p.Secrets), Log: p.Log.internal(),
		DryRun: p.DryRun, NoPush: p.NoPush, Adopt: p.Adopt, AdoptFrom: p.AdoptFrom, Project: p.Project,
	}
}

// Outcome says what was done or, in a dry run, what would be.
type Outcome struct {
	// Feed is the feed's URL or, if the work was on no one project, the site's. Branch is the site branch.
	Feed, Branch string
	// Key is the fingerprint of the signing key.
	Key string
	// Committed is false if the site branch needed no new commit.
	Committed bool
	Pushed    []Push
	// Remote is where the site belongs, or "" if there is no remote.
	Remote string
	// Mirrors says how each took the push. One that failed does not fail the rest.
	Mirrors []MirrorState
}

// Push is a ref that was sent to a remote.
type Push struct{ Remote, Ref string }

func outcome(o publish.Outcome) Outcome {
	return Outcome{
		Feed: o.Feed, Branch: o.Branch, Key: o.Key, Committed: o.Committed, Remote: o.Remote,
		Pushed: convert(o.Pushed, func(p siterepo.Push) Push { return Push(p) }), Mirrors: mirrorStates(o.Mirrors),
	}
}
