package version

import (
	"cmp"
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func must(t rapid.TB, parse func(string) (Version, error), text string) Version {
	t.Helper()
	v, err := parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// specified is the order that the feed specification gives.
var specified = []string{
	"0.1", "1", "1.0", "1.1", "1.2-pre", "1.2-pre1", "1.2-rc1", "1.2", "1.2-0",
	"1.2-post", "1.2-post1-pre", "1.2-post1",
	"1.2.1-pre", "1.2.1.4", "1.2.2", "1.2.10", "3",
}

func TestOrderIsTheSpecified(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// A common prefix changes no order.
		prefix := rapid.StringMatching(`([0-9]{1,3}\.){0,2}`).Draw(t, "prefix")
		for i, a := range specified {
			for j, b := range specified {
				if got := Compare(must(t, Parse, prefix+a), must(t, Parse, prefix+b)); got != cmp.Compare(i, j) {
					t.Fatalf("Compare(%s, %s) = %d", prefix+a, prefix+b, got)
				}
			}
		}
	})
}

func TestOrderIsTotal(t *testing.T) {
	texts := rapid.StringMatching(`[0-2](\.[0-2]){0,2}(-(pre|rc|post)|-(pre|rc|post)?[0-2]){0,2}`)
	rapid.Check(t, func(t *rapid.T) {
		a := must(t, Parse, texts.Draw(t, "a"))
		b := must(t, Parse, texts.Draw(t, "b"))
		c := must(t, Parse, texts.Draw(t, "c"))
		if Compare(a, b) != -Compare(b, a) || Compare(a, b) <= 0 && Compare(b, c) <= 0 && Compare(a, c) > 0 {
			t.Fatal("not an order")
		}
	})
}

func TestSugar(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want int
	}{{"33~dfsg", "33", 0}, {"1.2.3-peru", "1.2.3", 0}, {"1.0", "1", 0}, {"9", "10", -1}, {"44.1", "44", 1}} {
		if got := Compare(must(t, ParseSugar, c.a), must(t, ParseSugar, c.b)); got != c.want {
			t.Errorf("Compare(%s, %s) = %d", c.a, c.b, got)
		}
	}
	for _, text := range []string{"1.02", "1.2-rc1", "", "v1", "1.", "1..2", "1-/x"} {
		if _, err := ParseSugar(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range append(specified, "33~dfsg", "1.0.0-alpha.beta+5", "1.0b1.dev2") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (Version, error){Parse, ParseSugar, ParseLoose, ParseSemantic} {
			v, err := parse(text)
			if err == nil && (v.String() != text || Compare(must(t, Parse, v.Feed().String()), v.Feed()) != 0) {
				t.Fatalf("%q does not survive a feed", text)
			}
		}
	})
}
