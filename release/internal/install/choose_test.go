package install

import (
	"strings"
	"testing"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/trust"
)

// offering makes a feed of implementations, each written as VERSION:STABILITY:ARCH:LANGS, which is also its id.
func offering(implementations string) []loaded {
	f := feed.New("https://example.org/tool.xml")
	for id := range strings.FieldsSeq(implementations) {
		parts := append(strings.Split(strings.Replace(id, "HOST", platform.Host(), 1), ":"), "", "")
		f.Add(feed.Implementation{
			ID: id, Version: parts[0], Stability: parts[1], Arch: parts[2], Langs: parts[3],
			Digest: "A", Archives: []feed.Archive{{Href: "https://example.org/tool.tar"}},
		}, feed.Use{})
	}
	return []loaded{{Verified: trust.Verified{Feed: f}}}
}

func TestChoose(t *testing.T) {
	t.Setenv("LANGUAGE", "de_AT")
	for _, c := range []struct {
		offered string
		options Options
		// want is an id, or part of a refusal.
		want string
	}{
		{"9:stable 10:stable", Options{}, "10:stable"},
		{"1:stable 2:testing", Options{}, "1:stable"},
		{"1:stable 2:testing 3:developer", Options{Testing: true}, "2:testing"},
		{"1:developer 2:buggy", Options{}, "1:developer"},
		{"1:stable 2:buggy", Options{Version: "2"}, "2:buggy"},
		{"1:stable 2:insecure", Options{Version: "2"}, "2 is rated insecure"},
		{"1:stable", Options{Version: "7"}, "has no version 7"},
		{"1:stable 1:stable:HOST 2:stable:Plan9-vax", Options{}, "1:stable:HOST"},
		{"1:testing 2:stable:*-src", Options{}, "1:testing"},
		{"2:stable:Plan9-vax 2:stable:*-src", Options{}, "2:stable:*-src"},
		{"2:stable:Plan9-vax", Options{}, "2 is for Plan9-vax"},
		{"1:stable::de 2:stable::fr", Options{}, "1:stable::de"},
		{"1:stable 1:stable::de 1:stable::de_AT", Options{}, "1:stable::de_AT"},
		{"", Options{}, "offers nothing"},
	} {
		all, err := c.options.choices(offering(c.offered))
		got := append(all, candidate{})[0]
		if err == nil && got.ID != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("of %q: got %q and %v, want %q", c.offered, got.ID, err, c.want)
		}
	}
}
