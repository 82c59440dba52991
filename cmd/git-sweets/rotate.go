package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func rotateCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "rotate", Usage: "move this project to a new key",
		Description: "Makes a new key, or takes the one that --to names, " +
			"and signs the feed with both. Releases go on doing so\n" +
			"until you run this with --finish.",
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "to", Usage: "the new `KEY`: a key file or a GnuPG key ID"},
			&cli.BoolFlag{Name: "finish", Usage: "end the transition, and sign with the new key alone"},
		}, newKeyFlags(), publishingFlags()),
		Action: func(c *cli.Context) error {
			key, err := newKeyOptions(c)
			if err != nil {
				return err
			}
			options := release.RotateOptions{
				Publishing: ui.publishing(c), To: c.String("to"), New: key, Finish: c.Bool("finish"),
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				r, err := release.Rotate(c.Context, repo, options)
				if r != nil && r.Made != "" {
					ui.printf("Made a new key in %s; keep a copy somewhere safe.", r.Made)
				}
				switch {
				case err != nil:
					return err
				case options.Finish:
					ui.printf("The feed is signed by one key alone.")
				default:
					ui.printf("The feed is signed by the old key, %s, and the new.", r.Old)
					defer ui.printf("Tell your users the new fingerprint. " +
						"When they have had time: git sweets key rotate --finish")
				}
				ui.printOutcome(r.Outcome, options.Publishing)
				return nil
			})
		},
	}
}
