package feed

import (
	"bytes"
	"testing"

	"git-sweets/sign"
)

// FuzzFeed reads a feed as a mirror does, and checks that writing it loses nothing.
func FuzzFeed(f *testing.F) {
	seed := New("http://example.org/a.xml")
	seed.Add(Implementation{ID: "1", Version: "1", Notes: "?> \"a\"", Archives: []Archive{{Href: "a.tgz"}}},
		Use{Requires: []Requirement{{Interface: "b"}}})
	xml, err := seed.Bytes()
	if err != nil {
		f.Fatal(err)
	}
	f.Add(append(xml, "<!-- Base64 Signature\niHUEABYK\n-->\n"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		xml, _, _ := sign.SplitFeed(data)
		first, err := Parse(xml)
		if err != nil {
			return
		}
		first.Metadata()
		first.Attachment()
		first.Faults()
		for _, impl := range first.Implementations() {
			impl.Published()
			impl.Requires()
			impl.Environment()
		}
		written, err := first.Bytes()
		if err != nil {
			t.Fatal(err)
		}
		second, err := Parse(written)
		if err == nil && len(second.Releases()) != len(first.Releases()) ||
			!bytes.HasPrefix(written, []byte("<?xml ")) {
			t.Fatalf("%q is written as %q", xml, written)
		}
	})
}

func TestTheNearestMainCounts(t *testing.T) {
	f, err := Parse([]byte(`<interface xmlns="` + namespace +
		`"><group><command name="run" path="far"/><implementation main="near"/><implementation/></group></interface>`))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"near", "far"} {
		if got, _ := f.Implementations()[i].Main(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
