// Package lock keeps two runs out of one repository. The lock is the operating
// system's, so it ends with the process however that ends.
package lock

import (
	"errors"
	"os"
)

// ErrHeld means that another process has the lock.
var ErrHeld = errors.New("the lock is held")

// Acquire takes the lock on a file, which it creates if need be, and returns
// the function that releases it.
func Acquire(path string) (func(), error) {
	f, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
	if err != nil {
		return nil, err
	}
	if err := tryLock(f); err != nil {
		_ = f.Close()
		return nil, err
	}
	return func() { _ = f.Close() }, nil
}
