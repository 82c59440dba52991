package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func storeCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "store", Usage: "keep the archives outside git",
		Subcommands: []*cli.Command{{
			Name: "move", Usage: "move the site's archives to the store",
			Description: "Uploads the archives of every project that your " +
				"keys sign to the store that the settings name,\n" +
				"points the feeds there, and takes the archives off the branch. It says which addresses to redirect.",
			Flags: withdrawalFlags(),
			Action: func(c *cli.Context) error {
				if err := atMost(c, 0); err != nil {
					return err
				}
				return inRepository(c, func(repo *gitops.Repo) error {
					done, err := release.MoveToStore(c.Context, repo,
						release.StoreMoveOptions{Publishing: ui.publishing(c), Purge: c.Bool("purge")})
					if err != nil {
						return err
					}
					return ui.printMove(c, done)
				})
			},
		}},
	}
}

// moveJSON is what "store move --json" prints. Scripts rely on these names and types.
type moveJSON struct {
	Store     string                `json:"store"`
	StoreURL  string                `json:"store_url"`
	DryRun    bool                  `json:"dry_run"`
	Feeds     []string              `json:"feeds"`
	Left      []string              `json:"left"`
	Files     int                   `json:"files"`
	Size      int64                 `json:"size"`
	Redirects []release.Redirect    `json:"redirects"`
	Purged    []string              `json:"purged"`
	Pushed    []string              `json:"pushed"`
	Mirrors   []release.MirrorState `json:"mirrors"`
}

func (u *ui) printMove(c *cli.Context, done *release.StoreMove) error {
	if len(done.Left) > 0 {
		u.warn("other keys signed " + count(len(done.Left), "feed") + ", such as " + done.Left[0] +
			", whose archives stay where they are until their owners run this")
	}
	if c.Bool("json") {
		return cmp.Or(printJSON(u, moveJSON{
			done.Store, done.StoreURL, c.Bool("dry-run"), orEmpty(done.Feeds),
			orEmpty(done.Left), done.Files, done.Size,
			orEmpty(done.Redirects), orEmpty(done.Purged), pushedRefs(done.Outcome), orEmpty(done.Mirrors),
		}), checkMirrorsPurged(c, done.Outcome))
	}
	moved := fmt.Sprintf("%s (%s) to %s", count(done.Files, "file"), release.Size(done.Size), done.Store)
	switch {
	case done.Files == 0:
		u.printf("There is nothing to move to %s", done.Store)
	case c.Bool("dry-run"):
		u.printf("Would move %s", moved)
	default:
		u.printf("Moved %s", moved)
	}
	if len(done.Purged) > 0 {
		u.printf("  %-8s %s from the history of the branch %s", "purge", count(len(done.Purged), "file"), done.Branch)
	}
	u.printPurgeOutcome(c, done.Outcome)
	if len(done.Redirects) > 0 {
		u.printf("\nInstallations and mirrors follow the feeds. " +
			"For links, and for Zero Install until it next reads a feed,\n" +
			"have the old host redirect these, keeping the rest of each address:")
	}
	for _, r := range done.Redirects {
		u.printf("  %s to %s", r.From, r.To)
	}
	if done.Files > 0 && !c.Bool("purge") {
		u.printf("\nWhat was on the branch stays in its history, and so in every clone, until you add --purge.")
	}
	return checkMirrorsPurged(c, done.Outcome)
}
