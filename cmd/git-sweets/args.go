package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// flagsFirst moves a command's flags ahead of its arguments. urfave/cli stops
// reading flags at the first argument, so "release 2 --dry-run" would publish.
// It also turns "help COMMAND" into "COMMAND --help".
func flagsFirst(commands []*cli.Command, args []string) []string {
	if len(args) > 0 && args[0] == "help" {
		args = append(slices.Clone(args[1:]), "--help")
	}
	var path []string
	var command *cli.Command
	for len(args) > 0 {
		i := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(args[0]) })
		if i < 0 {
			break
		}
		command, commands = commands[i], commands[i].Subcommands
		path, args = append(path, args[0]), args[1:]
	}
	if command == nil {
		return args
	}

	var flags, rest []string
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			rest, i = append(rest, args[i+1:]...), len(args)
		case arg == "-h" || arg == "--help":
			return append(path, "--help")
		case len(arg) < 2 || arg[0] != '-':
			rest = append(rest, arg)
		case !takesValue(command, strings.TrimLeft(arg, "-")):
			flags = append(flags, arg)
		case i+1 == len(args):
			// A flag that lacks its value stays last, so that urfave/cli reports the missing value.
			return slices.Concat(path, flags, []string{arg})
		default:
			flags, i = append(flags, arg, args[i+1]), i+1
		}
	}
	if len(command.Subcommands) > 0 && len(rest) > 0 && rest[0] == args[0] {
		// The subcommand is unknown, and its flags would be refused before that is said.
		flags = nil
	}
	return slices.Concat(path, flags, []string{"--"}, rest)
}

func takesValue(command *cli.Command, name string) bool {
	for _, flag := range command.Flags {
		if described, ok := flag.(cli.DocGenerationFlag); ok && slices.Contains(flag.Names(), name) {
			if generic, ok := flag.(*cli.GenericFlag); ok {
				if _, optional := generic.Value.(interface{ IsBoolFlag() bool }); optional {
					return false
				}
			}
			return described.TakesValue()
		}
	}
	return false
}
