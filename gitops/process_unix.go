//go:build unix

package gitops

import (
	"os"
	"os/exec"
	"syscall"
)

// detach puts cmd in a session of its own, and has it keep held open unless that is nil.
func detach(cmd *exec.Cmd, held *os.File) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if held != nil {
		cmd.ExtraFiles = []*os.File{held}
	}
}
