//go:build unix

package builder

import (
	"os/exec"
	"syscall"
	"time"
)

// runGroup runs cmd as the leader of a process group. When cmd is cancelled the
// group is asked to end, and what is left once the leader has gone is killed.
func runGroup(cmd *exec.Cmd) error {
	cancelled := false
	cmd.SysProcAttr, cmd.WaitDelay = &syscall.SysProcAttr{Setpgid: true}, time.Second
	cmd.Cancel = func() error {
		cancelled = true
		return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM)
	}
	err := cmd.Run()
	if cancelled {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	}
	return err
}
