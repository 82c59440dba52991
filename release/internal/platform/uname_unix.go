//go:build unix

package platform

import "golang.org/x/sys/unix"

// kernelMachine is what "uname -m" prints.
func kernelMachine() string {
	var names unix.Utsname
	_ = unix.Uname(&names) // It fails only for a bad pointer.
	return unix.ByteSliceToString(names.Machine[:])
}
