package format

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"testing"

	"git-sweets/recipe"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/pack"
)

// fixed is a format that is always wanted, and always plans the same.
type fixed Output

func (fixed) Wanted(*recipe.Recipe) bool   { return true }
func (f fixed) Plan(Input) (Output, error) { return Output(f), nil }

func TestFormatsMustFitInOneFeed(t *testing.T) {
	anywhere := fixed{Variants: []pack.Variant{{}}}
	native := fixed{Variants: []pack.Variant{{Arch: "Linux-x86_64"}}}
	attached := fixed{Attach: func(context.Context, *builder.Workshop, string) error { return nil }}
	for _, c := range []struct {
		formats  []Format
		variants int
		failure  string
	}{
		{[]Format{anywhere, attached, native}, 2, ""},
		{[]Format{anywhere, native, anywhere}, 0, "the same machine and language"},
		{[]Format{attached, anywhere, attached}, 0, "each keep a repository"},
	} {
		out, err := plan(c.formats, Input{})
		if !strings.Contains(fmt.Sprint(err), cmp.Or(c.failure, "<nil>")) || len(out.Variants) != c.variants {
			t.Errorf("got %d variants and %v, want %d and %q", len(out.Variants), err, c.variants, c.failure)
		}
		if err == nil && out.Attach == nil {
			t.Error("the attachment was lost")
		}
	}
}
