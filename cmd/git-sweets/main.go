// Command git-sweets releases Sugar activities and small programs from git.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops/hint"
)

// The exit statuses other than 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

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
		err = hint.Errorf("interrupted").
			Hint("Run the same command again to finish.")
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
			initCommand(ui), showCommand(ui), lintCommand(ui), hooksCommand(ui),
			ui.withVerbose(buildCommand(ui)), tagCommand(ui),
			ui.withVerbose(releaseCommand(ui)), ui.withVerbose(importCommand(ui)),
			statusCommand(ui), promoteCommand(ui), removeCommand(ui), pruneCommand(ui), storeCommand(ui),
			ui.withVerbose(verifyCommand(ui)), keyCommand(ui), serveCommand(ui),
			mirrorCommand(ui), ui.withVerbose(installCommand(ui)), listCommand(ui),
			ui.withVerbose(updateCommand(ui)), uninstallCommand(ui), exportCommand(ui),
			manualCommand(ui), completeCommand(ui),
		},
		Action: needsSubcommand, OnUsageError: onUsageError,
		// urfave/cli would call os.Exit itself, and run must decide the status.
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

// abandonable ends a command at a signal without waiting for it. That suits one
// whose work cannot be cancelled, and which has nothing to undo.
func abandonable(work cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		done := make(chan error, 1)
		go func() { done <- work(c) }()
		select {
		case err := <-done:
			return err
		case <-c.Done():
			return c.Err()
		}
	}
}
