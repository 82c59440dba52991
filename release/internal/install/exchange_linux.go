package install

import "golang.org/x/sys/unix"

// exchange swaps two directories, in one step if the file system can.
func exchange(fresh, old string) error {
	if unix.Renameat2(unix.AT_FDCWD, fresh, unix.AT_FDCWD, old, unix.RENAME_EXCHANGE) == nil {
		return nil
	}
	return exchangeInSteps(fresh, old)
}
