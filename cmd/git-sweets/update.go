package main

import (
	"github.com/urfave/cli/v2"

	"git-sweets/release"
)

func updateCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "update", ArgsUsage: "[NAME...]", Before: spareMemory, Usage: "bring what is installed up to date",
		Description: "Each project is asked for where and how it was installed. " +
			"One that was installed with --version\n" +
			"stays, unless that is removed or insecure. NAME is a context, a name, a feed's URL or a directory.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "check", Usage: "only say what would change"}, buildConsentFlag(), jsonFlag(),
		},
		Action: func(c *cli.Context) error {
			current := 0
			tally := ui.newTally(c, func(a release.Attempt) {
				if !ui.printUpdate(a, c.Bool("check")) {
					current++
				}
			})
			err := release.Update(c.Context, release.UpdateOptions{
				Names: c.Args().Slice(), Check: c.Bool("check"), Consent: ui.consent(c), Log: ui.log(),
			}, tally.add)
			if current > 0 {
				ui.printf("Up to date: %s", count(current, "project"))
			} else if err == nil && len(tally.items) == 0 && !c.Bool("json") {
				ui.printf("Nothing is installed.")
			}
			return tally.finish(err)
		},
	}
}

// printUpdate reports whether there was anything to say.
func (u *ui) printUpdate(a release.Attempt, check bool) bool {
	done, verb := a.Installed, "Updated"
	if check {
		verb = "Would update"
	}
	switch {
	case a.Missing:
		u.printf("%s is no longer in %s; install it again, or forget it with: git sweets uninstall %s",
			a.Name, a.Dir, shellWord(a.Dir))
		return true
	case !hasNews(done):
		if a.Held {
			u.printf("%s stays at version %s, as was asked", a.Name, a.Had)
		}
		return a.Held
	case done.Changed:
		u.printf("%s %s from %s to %s (%s)", verb, done.Name, a.Had, done.Version, done.Stability)
	default:
		u.printf("%s the dependencies of %s %s", verb, done.Name, done.Version)
	}
	for _, d := range done.Dependencies {
		if d.Changed {
			u.printf("  with %s %s", d.Name, d.Version)
		}
	}
	u.printKept(done)
	return true
}
