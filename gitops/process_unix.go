//go:build unix

package gitops

import (
	"os/exec"
	"syscall"
)

// shield puts cmd in a process group of its own.
func shield(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
