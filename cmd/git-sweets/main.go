// Command git-sweets releases Sugar activities and small programs from git.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"
)

// Exit statuses, beside 0.
const (
	exitFailure = 1
	exitUsage   = 2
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

// errReported fails a command whose output has already said why.
var errReported = errors.New("reported")

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)

	ui := newUI(ctx)
	app := newApp(ui)
	err := app.RunContext(ctx, append([]string{app.Name}, flagsFirst(app.Commands, args)...))
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailure
	case errors.As(err, &usageError{}):
		ui.fail(err)
		return exitUsage
	case ctx.Err() != nil:
		err = errors.New("interrupted\nRun the same command again to finish.")
	}
	ui.fail(err)
	return exitFailure
}

func newApp(ui *ui) *cli.App {
	app := &cli.App{
		Name: "git sweets", HelpName: "git sweets", Usage: "release Sugar activities and small programs from git",
		Version: programVersion(), Writer: ui.stdout, ErrWriter: ui.stderr,
		HideHelpCommand: true, DisableSliceFlagSeparator: true,
		Commands: []*cli.Command{
			initCommand(ui), showCommand(ui), lintCommand(ui), hooksCommand(ui), buildCommand(ui), tagCommand(ui), releaseCommand(ui),
			statusCommand(ui), promoteCommand(ui), verifyCommand(ui), keyCommand(ui), serveCommand(ui), mirrorCommand(ui), installCommand(ui), exportCommand(ui),
			manualCommand(ui), completeCommand(ui),
		},
		Action: needsSubcommand, OnUsageError: onUsageError,
		// The library would exit from inside; run decides the status.
		ExitErrHandler: func(*cli.Context, error) {},
	}
	complete(app.Commands)
	return app
}

// complete gives every command the same handling of wrong usage.
func complete(commands []*cli.Command) {
	for _, c := range commands {
		c.OnUsageError, c.HideHelpCommand = onUsageError, true
		if c.Action == nil {
			c.Action = needsSubcommand
		}
		complete(c.Subcommands)
	}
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
