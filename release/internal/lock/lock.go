// Package lock keeps two runs out of one repository. The lock is the operating
// system's, so it ends with the process however that ends.
package lock

import (
	"errors"
	"os"
	"time"
)

// ErrHeld means that another process has the lock.
var ErrHeld = errors.New("the lock is held")

// patience covers the git command that a killed run may have left to finish.
const patience = 2 * time.Second

// Acquire takes the lock on a file, which it creates if need be. Closing the file releases it.
func Acquire(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
	if err != nil {
		return nil, err
	}
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		if err = tryLock(f); err == nil {
			return f, nil
		} else if !errors.Is(err, ErrHeld) || time.Since(start) > patience {
			_ = f.Close()
			return nil, err
		}
	}
}
