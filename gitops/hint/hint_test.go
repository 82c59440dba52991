package hint

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"testing"
)

func TestHintsSurviveWrapping(t *testing.T) {
	inner := Errorf("no key: %w", fs.ErrNotExist).Hint("Make %s.", "one")
	for _, c := range []struct {
		err     error
		problem string
		hints   []string
	}{
		{inner, "no key: file does not exist", []string{"Make one."}},
		{fmt.Errorf("%w, twice", inner), "no key: file does not exist, twice", []string{"Make one."}},
		{Wrap(inner).Hint("Or do not."), "no key: file does not exist", []string{"Make one.", "Or do not."}},
		{fmt.Errorf("%w; %w", fs.ErrClosed, inner), "file already closed; no key: file does not exist",
			[]string{"Make one."}},
		{fmt.Errorf("a\nb: %w", fs.ErrNotExist), "a\nb: file does not exist", nil},
	} {
		if Problem(c.err) != c.problem || !slices.Equal(Of(c.err), c.hints) || !errors.Is(c.err, fs.ErrNotExist) {
			t.Errorf("got %q with %q, want %q with %q", Problem(c.err), Of(c.err), c.problem, c.hints)
		}
	}
}
