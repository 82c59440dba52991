package gitops

import (
	"os"
	"os/exec"
	"syscall"
)

// detach puts cmd in a process group of its own.
func detach(cmd *exec.Cmd, _ *os.File) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
