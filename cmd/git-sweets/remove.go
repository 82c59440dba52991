package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func removeCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "remove", ArgsUsage: "VERSION",
		Usage: "take a version off the site for good",
		Description: "Takes the version out of the feed, deletes its files, and signs a record of that.\n" +
			"Mirrors follow, and the number is never published again. Your branch and tags are not touched.",
		Flags: append([]cli.Flag{
			&cli.StringSliceFlag{Name: "arch", Usage: "remove only what is for `OS-CPU`"},
			&cli.StringFlag{Name: "reason", Usage: "tell `TEXT` to whoever has the version or asks for it"},
		}, withdrawalFlags()...),
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 {
				return usagef(c, "give one version, as in: git sweets remove 12 --reason 'It leaks a password'")
			}
			arch := strings.Join(c.StringSlice("arch"), "")
			if len(c.StringSlice("arch")) > 1 {
				return usagef(c, "give one --arch, and run this once for each machine")
			} else if c.IsSet("arch") && arch == "" {
				return usagef(c, "--arch is empty; leave it out to remove all of the version")
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				done, err := release.Remove(c.Context, repo, release.RemoveOptions{
					Publishing: ui.publishing(c), Version: c.Args().First(), Arch: arch,
					Reason: c.String("reason"), Purge: c.Bool("purge"),
				})
				if err != nil {
					return err
				}
				return ui.printWithdrawal(c, done)
			})
		},
	}
}

func pruneCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "prune", Usage: "remove all but the newest versions",
		Description: "Removes old versions as remove does, but gives their users no alarm. " +
			"The versions that clients pick always stay.\n" +
			"With a store, it also clears the uploads of releases that were cut off; " +
			"it does only that if no number is given.",
		Flags: append([]cli.Flag{
			&cli.IntFlag{Name: "keep", Usage: "keep the newest `N` versions", DefaultText: "the keep setting"},
		}, withdrawalFlags()...),
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			} else if c.IsSet("keep") && c.Int("keep") < 1 {
				return usagef(c, "--keep takes a number from 1 up")
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				done, err := release.Prune(c.Context, repo,
					release.PruneOptions{Publishing: ui.publishing(c), Keep: c.Int("keep"), Purge: c.Bool("purge")})
				if err != nil {
					return err
				}
				return ui.printWithdrawal(c, done)
			})
		},
	}
}

func withdrawalFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.BoolFlag{Name: "purge", Usage: "also drop the files from the site's history, and force the push"},
		projectFlag(), jsonFlag(),
	}, publishingFlags()...)
}
