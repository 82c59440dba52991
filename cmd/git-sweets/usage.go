package main

import (
	"fmt"

	"github.com/urfave/cli/v2"
)

// usageError is a command line that makes no sense.
type usageError struct{ error }

func usagef(c *cli.Context, format string, args ...any) error {
	help := "git sweets help"
	if c != nil && c.Command != nil && c.Command.Name != c.App.Name {
		help = c.Command.HelpName + " -h"
	}
	return usageError{fmt.Errorf("%s\nSee: %s", fmt.Sprintf(format, args...), help)}
}

func onUsageError(c *cli.Context, err error, _ bool) error { return usagef(c, "%v", err) }

func needsSubcommand(c *cli.Context) error {
	if c.Args().Present() {
		return usagef(c, "there is no command %q", c.Args().First())
	}
	var names []string
	for _, sub := range c.Command.Subcommands {
		if !sub.Hidden {
			names = append(names, sub.Name)
		}
	}
	return usagef(c, "name a command: %s", list(names, "or"))
}

// atMost refuses more than n arguments.
func atMost(c *cli.Context, n int) error {
	if c.NArg() > n {
		return usagef(c, "unexpected argument %q", c.Args().Get(n))
	}
	return nil
}
