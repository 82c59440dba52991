// Package hint lets an error say what to do, apart from what is wrong.
//
//	return hint.Errorf("there is no tag %s", name).Hint("List the tags with: git tag")
//
// It has nothing to do with git. It lies under gitops because imports point
// down, so every other package may import from here.
package hint

import (
	"fmt"
	"slices"
	"strings"
)

// Error is a problem with advice. Its text is the problem alone.
type Error struct {
	err   error
	hints []string
}

// Errorf describes a problem as fmt.Errorf does.
func Errorf(format string, args ...any) *Error { return Wrap(fmt.Errorf(format, args...)) }

// Wrap makes an error, which must not be nil, ready for hints.
func Wrap(err error) *Error { return &Error{err: err} }

// Hint returns a copy of the error with one more sentence of advice.
func (e *Error) Hint(format string, args ...any) *Error {
	return &Error{e.err, append(slices.Clip(e.hints), fmt.Sprintf(format, args...))}
}

func (e *Error) Error() string { return e.err.Error() }
func (e *Error) Unwrap() error { return e.err }

// Hints returns the error's own advice. Of collects that of the errors it wraps too.
func (e *Error) Hints() []string { return e.hints }

// Of returns the advice of every error in err's tree that has a Hints method, the innermost first.
func Of(err error) []string {
	var hints []string
	//nolint:errorlint // This is the walk that errors.As would cut short.
	switch wrapper := err.(type) {
	case interface{ Unwrap() error }:
		hints = Of(wrapper.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range wrapper.Unwrap() {
			hints = append(hints, Of(inner)...)
		}
	}
	if hinted, ok := err.(interface{ Hints() []string }); ok {
		hints = append(hints, hinted.Hints()...)
	}
	return hints
}

// Text returns the problem, and then each hint on a line of its own.
func Text(err error) string { return Problem(err) + lines(Of(err)) }

// Problem returns an error's text without its hints, which package release repeats there.
func Problem(err error) string { return strings.TrimSuffix(err.Error(), lines(Of(err))) }

func lines(hints []string) string {
	return strings.Join(append([]string{""}, hints...), "\n")
}
