// Package lock keeps two runs out of one repository. The lock is the operating
// system's, so it ends with the process however that ends.
package lock

import (
	"errors"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"
)

// ErrHeld means that another process has the lock.
var ErrHeld = errors.New("the lock is held")

// waitLimit covers the git command that a killed run may have left to finish.
const waitLimit = 2 * time.Second

// Acquire takes the lock on a file, which it creates if need be. Closing the file releases it.
//
// It uses lockedfile, the go command's lock, because that gives the open file, which git's processes must inherit.
func Acquire(path string) (*lockedfile.File, error) { return acquire(path, waitLimit) }

func acquire(path string, wait time.Duration) (*lockedfile.File, error) {
	var file *lockedfile.File
	done := make(chan error, 1)
	go func() {
		var err error
		file, err = lockedfile.Edit(path)
		done <- err
	}()
	select {
	case err := <-done:
		return file, err
	case <-time.After(wait):
	}
	// The request cannot be withdrawn, so the lock is let go as soon as it comes.
	go func() {
		if <-done == nil {
			_ = file.Close()
		}
	}()
	return nil, ErrHeld
}
