package gitops

import (
	"os"

	"golang.org/x/sys/unix"
)

// growPipe lets the writer of a pipe get a megabyte ahead. If it cannot, that is only slower.
func growPipe(pipe *os.File) {
	if conn, err := pipe.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}
