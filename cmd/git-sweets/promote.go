package main

import (
	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

// promotionJSON is what "promote --json" prints. Scripts rely on these names and types.
type promotionJSON struct {
	Name      string           `json:"name"`
	Feed      string           `json:"feed"`
	DryRun    bool             `json:"dry_run"`
	Version   string           `json:"version"`
	Stability recipe.Stability `json:"stability"`
	Was       string           `json:"was"`
	// Pushed has the refs that were sent, or would be.
	Pushed  []string              `json:"pushed"`
	Mirrors []release.MirrorState `json:"mirrors"`
}

func promoteCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "promote", ArgsUsage: "VERSION STABILITY",
		Usage: "change a published version's rating",
		Description: "STABILITY is stable, testing, developer, buggy or insecure. " +
			"Clients prefer stable versions, and never pick the last two.",
		Flags: append([]cli.Flag{projectFlag(), jsonFlag()}, publishingFlags()...),
		Action: func(c *cli.Context) error {
			if c.NArg() != 2 {
				return usagef(c, "give a version and its new rating, as in: git sweets promote 12 stable")
			}
			stability, err := recipe.ParseStability(c.Args().Get(1))
			if err != nil {
				return usagef(c, "%v", err)
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				options := ui.publishing(c)
				p, err := release.Promote(c.Context, repo, c.Args().First(), stability, options)
				switch {
				case err != nil:
					return err
				case c.Bool("json"):
					return printJSON(ui, promotionJSON{
						p.Name, p.Feed, options.DryRun, p.Version, stability, p.Was,
						pushedRefs(p.Outcome), orEmpty(p.Mirrors),
					})
				case p.Was == string(stability):
					ui.printf("%s %s is already rated %s", p.Name, p.Version, stability)
				case options.DryRun:
					ui.printf("Would rate %s %s %s (it is %s)", p.Name, p.Version, stability, p.Was)
				default:
					ui.printf("Rated %s %s %s (it was %s)", p.Name, p.Version, stability, p.Was)
				}
				ui.printOutcome(p.Outcome, options)
				return nil
			})
		},
	}
}
