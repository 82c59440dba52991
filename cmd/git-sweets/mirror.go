package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release"
)

func mirrorCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "mirror", Usage: "keep copies of a site",
		Subcommands: []*cli.Command{
			{
				Name: "push", Usage: "send the site and its tags to every mirror",
				Description: "The mirrors setting lists them. " +
					"One that fails does not stop the others; run this again to mend it.",
				Flags: []cli.Flag{mirrorsFlag(), remoteFlag(), branchFlag()}, Action: ui.pushMirrors,
			},
			{
				Name: "sync", ArgsUsage: "DIR [SOURCE...]", Before: spareMemory,
				Usage: "make or update a verified mirror in a bare repository",
				Description: "A SOURCE is a git URL, a path, a git bundle, " +
					"or the URL of a feed or a site. The mirror remembers its sources\n" +
					"and these flags, and pins each feed's key.",
				Flags: []cli.Flag{
					&cli.StringSliceFlag{
						Name:  "key",
						Usage: "trust `KEY` for the sources: a public key's file or its fingerprint (repeatable)",
					},
					&cli.IntFlag{
						Name: "keep", Usage: "keep only each project's newest `N` versions", DefaultText: "all",
					},
					&cli.BoolFlag{Name: "stable", Usage: "keep only stable versions; --stable=false undoes that"},
					&cli.BoolFlag{Name: "no-source", Usage: "leave out source archives; --no-source=false undoes that"},
					&cli.StringFlag{
						Name: "url", Usage: "re-host: issue the feeds again under `URL`, signed with your key",
					},
					&cli.StringFlag{Name: "sign-with", Usage: "re-host with `KEY`: a key file or a GnuPG key ID"},
					&cli.StringFlag{
						Name: "branch", Usage: "the git sources have their site on the branch `NAME`",
						DefaultText: "sweets",
					},
					&cli.StringSliceFlag{Name: "forget", Usage: "drop `SOURCE`, and what only it offered (repeatable)"},
				},
				Action: ui.syncMirror,
			},
			{
				Name: "compact", ArgsUsage: "DIR", Usage: "give back the disk of what a mirror no longer serves",
				Description: "The mirror's branch is left with one commit, so a git clone of it must fetch it anew.",
				Flags:       []cli.Flag{jsonFlag()}, Action: ui.compactMirror,
			},
			{
				Name: "bundle", ArgsUsage: "FILE [DIR]", Usage: "write a site to one file, to carry to a mirror",
				Description: "Writes the site of the repository or mirror at DIR (default: " +
					"the current one) as a git bundle.",
				Flags: []cli.Flag{
					&cli.StringFlag{
						Name:  "since",
						Usage: "leave out what the mirror has had up to `COMMIT`, which its sync prints",
					},
					branchFlag(),
				},
				Action: ui.bundleSite,
			},
		},
	}
}

func (u *ui) pushMirrors(c *cli.Context) error {
	if err := atMost(c, 0); err != nil {
		return err
	}
	return inRepository(c, func(repo *gitops.Repo) error {
		states, err := release.PushMirrors(c.Context, repo, settings(c), u.log())
		if u.printMirrors(states) {
			return hint.Errorf("not every mirror is up to date").
				Hint("Mend the cause, then run this again.")
		}
		return err
	})
}

func (u *ui) syncMirror(c *cli.Context) error {
	if !c.Args().Present() {
		return usagef(c, "give the mirror's directory")
	}
	if c.Int("keep") < 0 {
		return usagef(c, "--keep cannot be negative")
	}
	options := release.SyncOptions{
		Sources: c.Args().Tail(), Forget: c.StringSlice("forget"), Branch: c.String("branch"),
		Keys: c.StringSlice("key"), Secrets: u.secrets, Log: u.log(),
	}
	options.Secrets.Flag = c.String("sign-with")
	if c.IsSet("keep") {
		options.Keep = new(c.Int("keep"))
	}
	if c.IsSet("stable") {
		options.Stable = new(c.Bool("stable"))
	}
	if c.IsSet("no-source") {
		options.NoSource = new(c.Bool("no-source"))
	}
	if c.IsSet("url") {
		options.URL = new(c.String("url"))
	}
	results, err := release.Sync(c.Context, c.Args().First(), options)
	if err != nil {
		return err
	}
	for _, r := range results {
		outcome := "nothing new"
		if len(r.Problems) > 0 {
			outcome = "FAILED"
			err = hint.Errorf("not every source could be synced").
				Hint("The mirror keeps its last good copy of what failed. Run this again when that is mended.")
		} else if len(r.Changes) > 0 {
			outcome = "synced"
		}
		if r.Tip != "" && len(r.Problems) == 0 {
			outcome += ", at commit " + r.Tip[:10]
		}
		u.printf("%s: %s", r.Source, outcome)
		for _, change := range r.Changes {
			u.printf("  %s", change)
		}
		for _, note := range r.Notes {
			u.printf("  note: %s", note)
		}
		for _, problem := range r.Problems {
			u.message("error", r.Source+": "+problem)
		}
	}
	return err
}

// compactionJSON is what "mirror compact --json" prints. Scripts rely on these names and types.
type compactionJSON struct {
	Before int64 `json:"bytes_before"`
	After  int64 `json:"bytes_after"`
}

func (u *ui) compactMirror(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef(c, "give the mirror's directory")
	}
	done, err := release.Compact(c.Context, c.Args().First())
	if err != nil {
		return err
	} else if c.Bool("json") {
		return printJSON(u, compactionJSON(done))
	}
	u.printf("Compacted %s from %s to %s", c.Args().First(), release.Size(done.Before), release.Size(done.After))
	return nil
}

func (u *ui) bundleSite(c *cli.Context) error {
	if c.NArg() < 1 || c.NArg() > 2 {
		return usagef(c, "give the file to write, and at most one repository")
	}
	repo, err := gitops.OpenNamed(c.Context, cmp.Or(c.Args().Get(1), "."))
	if err != nil {
		return err
	}
	defer repo.Close()
	if err := release.Bundle(repo, settings(c), c.Args().First(), c.String("since")); err != nil {
		return err
	}
	u.printf("Wrote %s. At the mirror, run:\n  git sweets mirror sync DIR %s",
		c.Args().First(), shellWord(c.Args().First()))
	return nil
}
