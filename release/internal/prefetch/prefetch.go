// Package prefetch asks git ahead of time. Starting a git process takes longer than most of them run.
package prefetch

import "sync"

// Start starts work now, and returns the function that waits for its result.
func Start[T any](work func() (T, error)) func() (T, error) {
	result := sync.OnceValues(work)
	go result() //nolint:errcheck // The caller receives the error.
	return result
}
