package gitops

import (
	"os"
	"os/exec"
	"syscall"
)

// shield puts cmd in a process group of its own.
func shield(cmd *exec.Cmd, _ *os.File) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
