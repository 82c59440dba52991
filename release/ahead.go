package release

import (
	"sync"
)

// ahead starts work now, and returns the function that waits for its result.
// Starting a git process takes longer than most of them run.
func ahead[T any](work func() (T, error)) func() (T, error) {
	result := sync.OnceValues(work)
	go result() //nolint:errcheck // The caller gets it.
	return result
}
