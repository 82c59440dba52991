package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"git-sweets/release"
)

func listCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "list", Usage: "show what is installed", Flags: []cli.Flag{jsonFlag()},
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			}
			all, err := release.List(ui.log())
			switch {
			case err != nil:
				return err
			case c.Bool("json"):
				return printJSON(ui, orEmpty(all))
			case len(all) == 0:
				ui.printf("Nothing is installed.")
			default:
				ui.printInstallations(all)
			}
			return nil
		},
	}
}

func (u *ui) printInstallations(all []release.Installation) {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "context\tname\tversion\tupdates\twhere")
	for _, i := range all {
		updates, where := "stable", i.Dir
		switch {
		case len(i.NeededBy) > 0:
			updates = "with " + list(i.NeededBy, "and")
		case i.Held:
			updates = "held"
		case i.Testing:
			updates = "testing"
		}
		if i.Missing {
			where += " (missing)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", i.Context, i.Name, i.Version, updates, where)
	}
	_ = table.Flush() // A strings.Builder does not fail.
	u.printf("%s", strings.TrimSuffix(text.String(), "\n"))
}
