package main

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/spelling"
)

// usageError is a command line that makes no sense.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(c *cli.Context, format string, args ...any) error {
	help := "git sweets help"
	if c != nil && c.Command != nil && c.Command.Name != c.App.Name {
		help = c.Command.HelpName + " -h"
	}
	return usageError{hint.Errorf(format, args...).Hint("See: %s", help)}
}

// onUsageError rewords the messages of the flag package, which calls --bump a boolean,
// says only "parse error" of a bad number, and writes every flag with one dash.
func onUsageError(c *cli.Context, err error, _ bool) error {
	plainer := strings.NewReplacer(
		"invalid boolean value", "invalid value",
		": parse error", ": it is not of the flag's kind, such as a whole number")
	problem := plainer.Replace(err.Error())
	if name, unknown := strings.CutPrefix(problem, "flag provided but not defined: -"); unknown {
		problem += suggestFlag(c.Command, name)
	}
	longFlag := regexp.MustCompile(`(^flag [a-z ]+: |" for (?:flag )?)(-\w[\w-]+)`)
	return usagef(c, "%s", longFlag.ReplaceAllString(problem, "$1-$2"))
}

// suggestFlag compares names without their dashes, which would make any two look alike.
// It offers no flag of one letter, since every other letter is as near to that.
func suggestFlag(command *cli.Command, name string) string {
	var names []string
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	if nearest := spelling.Nearest(name, names); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", "--"+nearest)
	}
	return ""
}

func needsSubcommand(c *cli.Context) error {
	var names []string
	for _, sub := range c.Command.Subcommands {
		if !sub.Hidden {
			names = append(names, sub.Name)
		}
	}
	if c.Args().Present() {
		advice := cmp.Or(spelling.Suggest(c.Args().First(), names), "; choose "+list(names, "or"))
		return usagef(c, "there is no command %q%s", c.Args().First(), advice)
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
