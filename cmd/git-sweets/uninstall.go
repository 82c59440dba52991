package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"git-sweets/release"
)

func uninstallCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "uninstall", ArgsUsage: "NAME...", Usage: "remove what was installed",
		Description: "Removes its directory, its launchers and the dependencies that nothing else needs, but keeps\n" +
			"what you have changed. NAME is a context, a name, a feed's URL or a directory.",
		Flags: []cli.Flag{jsonFlag()},
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usagef(c, "name what to uninstall; git sweets list shows what is installed")
			}
			done, err := release.Uninstall(c.Context, c.Args().Slice(), ui.log())
			if c.Bool("json") && len(done) > 0 {
				return cmp.Or(err, printJSON(ui, done))
			}
			for _, d := range done {
				if d.Dependency {
					ui.printf("Uninstalled %s %s, which nothing needs any more", d.Name, d.Version)
				} else {
					ui.printf("Uninstalled %s %s", d.Name, d.Version)
				}
				for _, name := range d.Kept {
					ui.printf("  %s has been changed, and is kept", name)
				}
			}
			return err
		},
	}
}
