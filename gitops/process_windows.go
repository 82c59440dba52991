package gitops

import (
	"os/exec"
	"syscall"
)

// shield puts cmd in a process group of its own.
func shield(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
