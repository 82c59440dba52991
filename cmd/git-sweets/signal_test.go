package main

import (
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A recipe that is a pipe keeps a command busy for as long as the test likes.
func TestReadingCommandsEndAtASignal(t *testing.T) {
	for _, command := range []string{"lint", "show"} {
		s := newSandbox(t)
		s.run("mkfifo", "sweets.recipe")
		var complaint strings.Builder
		cmd := s.command("git-sweets", command)
		cmd.Stderr = &complaint
		s.check(cmd.Start())
		pipe, err := os.OpenFile(s.path("sweets.recipe"), os.O_WRONLY, 0)
		s.check(err)
		s.check(cmd.Process.Signal(syscall.SIGTERM))
		rescue := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait()
		rescue.Stop()
		s.check(pipe.Close())
		if cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(complaint.String(), "interrupted") {
			t.Errorf("%s ends with %s: %s", command, cmd.ProcessState, &complaint)
		}
	}
}
