package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

// withdrawalJSON is what "remove --json" and "prune --json" print. Scripts rely on these names and types.
type withdrawalJSON struct {
	Name     string            `json:"name"`
	Feed     string            `json:"feed"`
	DryRun   bool              `json:"dry_run"`
	Versions []release.Removed `json:"versions"`
	Deleted  []string          `json:"deleted"`
	Purged   []string          `json:"purged"`
	// Pushed has the refs that were sent, or would be.
	Pushed  []string              `json:"pushed"`
	Mirrors []release.MirrorState `json:"mirrors"`
}

func (u *ui) printWithdrawal(c *cli.Context, done *release.Withdrawal) error {
	if c.Bool("json") {
		return cmp.Or(printJSON(u, withdrawalJSON{
			done.Name, done.Feed, c.Bool("dry-run"), orEmpty(done.Versions),
			orEmpty(done.Deleted), orEmpty(done.Purged),
			pushedRefs(done.Outcome), orEmpty(done.Mirrors),
		}), checkMirrorsPurged(c, done.Outcome))
	}
	u.printRemoved(done, c.Bool("dry-run"))
	u.printPurgeOutcome(c, done.Outcome)
	u.printWhatIsLeft(done, c.Bool("purge"))
	return checkMirrorsPurged(c, done.Outcome)
}

func (u *ui) printRemoved(done *release.Withdrawal, dryRun bool) {
	var names []string
	did, would := "Pruned", "Would prune"
	for _, v := range done.Versions {
		if names = append(names, strings.TrimSuffix(v.Version+" for "+v.Arch, " for ")); !v.Pruned {
			did, would = "Removed", "Would remove"
		}
	}
	switch subject := done.Name + " " + list(names, "and"); {
	case len(names) == 0:
		u.printf("%s has no version to prune", done.Name)
	case !done.Committed && len(done.Pushed) == 0:
		u.printf("Already %s: %s", strings.ToLower(did), subject)
	case dryRun:
		u.printf("%s %s", would, subject)
	default:
		u.printf("%s %s", did, subject)
	}
	u.printPaths("delete", done.Deleted)
	u.printPaths("purge", done.Purged)
	if dryRun && len(done.Purged) > 0 && done.Remote != "" {
		u.printf("  force    the branch %s with a lease, on any git mirror too", done.Branch)
	}
}

// printPaths lists files of the site, but only counts the many of a Flatpak repository.
func (u *ui) printPaths(label string, names []string) {
	isArchive := func(name string) bool { return !strings.HasPrefix(name, "flatpak/") }
	others := len(slices.DeleteFunc(slices.Clone(names), isArchive))
	for _, name := range names {
		if isArchive(name) {
			u.printf("  %-8s %s", label, name)
		}
	}
	if others > 0 {
		u.printf("  %-8s %s of the Flatpak repository", label, count(others, "file"))
	}
}

// printWhatIsLeft says where the content of a removed version can still be had.
func (u *ui) printWhatIsLeft(done *release.Withdrawal, purged bool) {
	if len(done.Versions) == 0 || done.Versions[0].Pruned {
		return
	}
	v := done.Versions[0]
	if !purged {
		if slices.ContainsFunc(done.Deleted, func(name string) bool { return !recipe.IsWebURL(name) }) {
			u.printf("\nFiles that were pushed stay in the history of the branch %s. For a secret, add --purge.",
				done.Branch)
		}
		return
	}
	u.printf("\nThe source is not touched. If it holds a secret, this is left to do:")
	u.printf("  Revoke the secret: copies exist, and a host may keep what no branch names.")
	if v.Tag != "" && v.Arch == "" {
		u.printf("  Delete the tag here: git tag -d %s", shellWord(v.Tag))
	}
	if v.Tag != "" && v.Arch == "" && done.Source != "" {
		u.printf("  Delete it on each git mirror, and with: git push %s %s",
			shellWord(done.Source), shellWord(":"+gitops.TagRef(v.Tag)))
	}
	if v.Commit != "" {
		u.printf("  Rewrite every branch that has the secret; the version was made from commit %.10s.", v.Commit)
	}
}
