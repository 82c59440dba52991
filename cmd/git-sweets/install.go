package main

import (
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/release"
)

func installCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "install", ArgsUsage: "FEED | SITE [NAME...]", Before: spareMemory,
		Usage: "install a release with all that it needs, without Zero Install",
		Description: "FEED is a feed's URL or file, or that of a mirror's copy. " +
			"Its key is pinned on first use. An activity goes to\n" +
			"~/Activities, and anything else to ~/.local/share/git-sweets, with launchers in ~/.local/bin.\n" +
			"SITE is a site's URL or directory, and NAME a project's context or name.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "dir", Usage: "make the project's directory in `DIR`"},
			&cli.StringFlag{
				Name: "bin", Usage: "write launchers in `DIR`", DefaultText: "~/.local/bin, but none with --dir",
			},
			&cli.BoolFlag{Name: "all", Usage: "install every project of SITE"},
			&cli.BoolFlag{Name: "no-deps", Usage: "only report the dependencies"},
			jsonFlag(),
			&cli.StringFlag{Name: "version", Usage: "install version `V` and no other"},
			&cli.StringSliceFlag{
				Name: "key", Usage: "demand and pin `KEY`: a public key's file or its fingerprint (repeatable)",
			},
			&cli.BoolFlag{Name: "testing", Usage: "take a newer testing version over a stable one"},
			buildConsentFlag(),
			&cli.Int64Flag{
				Name: "max-size", Usage: "unpack at most `BYTES`",
				DefaultText: "200 times the download, from 256 MiB to 8 GiB",
			},
		},
		Action: ui.install,
	}
}

func buildConsentFlag() cli.Flag {
	return &cli.BoolFlag{Name: "build", Usage: "if no binary fits, run the publisher's build commands without asking"}
}

func (u *ui) consent(c *cli.Context) func([]string) bool {
	return func(commands []string) bool {
		if c.Bool("build") {
			return true
		}
		u.message("note", "building from source would run:\n  "+strings.Join(commands, "\n  "))
		return u.confirm("No binary fits this machine. Run these commands?")
	}
}

func (u *ui) install(c *cli.Context) error {
	names := c.Args().Tail()
	switch {
	case c.NArg() == 0:
		return usagef(c, "give one feed's URL or file, or a site and what to install from it")
	case c.Int64("max-size") < 0:
		return usagef(c, "--max-size cannot be negative")
	case c.Bool("all") && len(names) > 0:
		return usagef(c, "give either names or --all")
	case c.String("version") != "" && (c.Bool("all") || len(names) > 1):
		return usagef(c, "--version is for one project")
	case len(names) > 0 && strings.HasSuffix(c.Args().First(), ".xml") &&
		!strings.HasSuffix(c.Args().First(), "catalog.xml"):
		return usagef(c, "give one feed's URL or file, or a site and what to install from it")
	}
	options := release.InstallOptions{
		Feed: c.Args().First(), Dir: c.String("dir"), Bin: c.String("bin"), Version: c.String("version"),
		Keys: c.StringSlice("key"), Testing: c.Bool("testing"), NoDeps: c.Bool("no-deps"),
		MaxSize: c.Int64("max-size"), Log: u.log(), Consent: u.consent(c),
	}
	tally := u.newTally(c, func(a release.Attempt) { u.printInstalled(a.Installed) })
	if c.Bool("all") || len(names) > 0 {
		return tally.finish(release.InstallFromSite(c.Context, options, names, tally.add))
	}
	done, err := release.Install(c.Context, options)
	if err != nil {
		return err
	}
	tally.add(release.Attempt{Installed: done})
	return tally.finish(nil)
}

func (u *ui) printInstalled(done *release.Installed) {
	if done.Changed {
		u.printf("Installed %s %s (%s) in %s", done.Name, done.Version, done.Stability, done.Dir)
	} else {
		u.printf("%s %s is already installed in %s", done.Name, done.Version, done.Dir)
	}
	if done.Replaced != "" {
		u.printf("  it replaces version %s", done.Replaced)
	}
	for _, d := range done.Dependencies {
		u.printf("  with %s %s", d.Name, d.Version)
	}
	for _, launcher := range done.Launchers {
		if !done.OffPath {
			launcher = filepath.Base(launcher)
		}
		u.printf("  run it with: %s", shellWord(launcher))
	}
	if done.DesktopEntry != "" {
		u.printf("  it is in the desktop's menu")
	}
	if len(done.Launchers) == 0 && done.Program != "" {
		u.printf("  its program is %s", shellWord(done.Program))
	}
	for i := 0; i < len(done.Environment) && len(done.Launchers) == 0; i++ {
		u.printf("  it expects: export %s", done.Environment[i])
	}
	u.printKept(done)
}

func (u *ui) printKept(done *release.Installed) {
	if done.Kept != "" {
		u.printf("  what was there had other files, and is kept in %s", done.Kept)
	}
}
