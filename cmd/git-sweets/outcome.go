package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops/hint"
	"git-sweets/release"
)

// printOutcome ends the report of any command that changes the site.
func (u *ui) printOutcome(o release.Outcome, options release.Publishing) {
	if strings.HasSuffix(o.Feed, "/") {
		u.printf("  site     %s", o.Feed)
	} else {
		u.printf("  feed     %s", o.Feed)
	}
	u.printf("  key      %s", o.Key)
	label := "pushed"
	if options.DryRun {
		label = "to push"
	}
	for start := 0; start < len(o.Pushed); {
		remote := o.Pushed[start].Remote
		var names []string
		for ; start < len(o.Pushed) && o.Pushed[start].Remote == remote; start++ {
			names = append(names,
				strings.TrimPrefix(strings.TrimPrefix(o.Pushed[start].Ref, "refs/heads/"), "refs/tags/"))
		}
		u.printf("  %-8s %s to %s", label, list(names, "and"), remote)
	}
	if u.printMirrors(o.Mirrors) {
		u.message("hint",
			"The site itself is published. Bring the mirrors up to date later with: git sweets mirror push")
	}
	switch {
	case options.DryRun:
		u.printf("This was a dry run: no ref has moved.")
	case o.Remote == "":
		u.printf("There is no remote, so the site is only on the branch %s. Serve it with: git sweets serve", o.Branch)
	case options.NoPush:
		u.printf("Nothing was pushed. Run the command again without --no-push to send it to %s.", o.Remote)
	}
}

// printMirrors reports whether any failed.
func (u *ui) printMirrors(states []release.MirrorState) (failed bool) {
	for _, m := range states {
		u.printf("  mirror   %s: %s", m.Mirror, m.State)
		if m.Problem != "" {
			u.warn(m.Problem)
			failed = true
		}
	}
	return failed
}

// printPurgeOutcome is printOutcome for a command that takes --purge.
func (u *ui) printPurgeOutcome(c *cli.Context, o release.Outcome) {
	// A mirror that missed a purge is not mended by "mirror push", which printOutcome would advise.
	if c.Bool("purge") {
		u.printMirrors(o.Mirrors)
		o.Mirrors = nil
	}
	u.printOutcome(o, u.publishing(c))
}

// checkMirrorsPurged fails a purge that a mirror did not take, since the files are then still to be had there.
func checkMirrorsPurged(c *cli.Context, o release.Outcome) error {
	if c.Bool("purge") && slices.ContainsFunc(o.Mirrors, func(m release.MirrorState) bool { return m.Problem != "" }) {
		return hint.Errorf("the site is purged, but not every mirror is").
			Hint("Run the same command again when that is mended. No other command forces a push.")
	}
	return nil
}

func pushedRefs(o release.Outcome) []string {
	refs := []string{}
	for _, push := range o.Pushed {
		refs = append(refs, push.Ref)
	}
	return refs
}

// orEmpty has JSON show a list as [], and not as null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }
