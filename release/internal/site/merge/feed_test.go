package merge

import (
	"errors"
	"strings"
	"testing"

	"git-sweets/release/internal/feed"
)

// feedOf makes a feed of implementations, each written as ID:STABILITY:DIGEST:COMMIT.
// An id starts with its version, and the feed is named after its last implementation.
func feedOf(implementations string) *feed.Feed {
	f := feed.New("https://example.org/tool.xml")
	for text := range strings.FieldsSeq(implementations) {
		parts := append(strings.Split(text, ":"), "", "")
		number, _, _ := strings.Cut(parts[0], "+")
		origin := feed.Origin{Commit: "commit" + parts[3]}
		f.Add(feed.Implementation{
			ID: parts[0], Version: number, Stability: parts[1], Digest: parts[2], Origin: origin,
		}, feed.Use{})
		f.Describe(feed.Metadata{Name: parts[0]})
	}
	return f
}

func TestMergeFeed(t *testing.T) {
	const conflict = "conflict"
	for _, c := range []struct{ name, base, ours, theirs, want string }{
		{"a version each", "1:a", "1:a 3:a", "1:a 2:a", "named 3, 1:a 2:a 3:a, grew 3"},
		{"ours is lower", "1:a", "1:a 2:a", "1:a 3:a", "named 3, 1:a 3:a 2:a, grew 2"},
		{"the same version", "", "1:a", "1:b", "named 1, 1:b, grew"},
		{"a machine each", "", "1+arm:a", "1+x86:a", "named 1+x86, 1+x86:a 1+arm:a, grew 1+x86 1+arm"},
		{"our rating", "1:a", "1:b", "1:a 2:a", "named 2, 1:b 2:a, grew"},
		{"their rating", "1:a", "1:a 2:a", "1:b", "named 2, 1:b 2:a, grew 2"},
		{"what they dropped stays gone", "1:a 2:a", "1:a 2:a", "2:a", "named 2, 2:a, grew"},
		{"other content", "", "1:a:X", "1:a:Y", conflict},
		{"another commit", "", "1+arm:a:X:1", "1+x86:a:Y:2", conflict},
	} {
		theirs := feedOf(c.theirs)
		grown, err := mergeFeed(feedOf(c.base), feedOf(c.ours), theirs)
		got := "named " + theirs.Metadata().Name + ","
		for _, impl := range theirs.Implementations() {
			got += " " + impl.ID + ":" + impl.Stability
		}
		got += ", grew"
		for _, release := range grown {
			for _, impl := range release.Implementations {
				got += " " + impl.ID
			}
		}
		if errors.Is(err, ErrUnmergeable) {
			got = conflict
		}
		if got != c.want {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

func TestOneAddressHasOneContent(t *testing.T) {
	with := func(id, checksum string) *feed.Feed {
		f := feedOf("")
		f.Add(feed.Implementation{ID: id, Version: "1", Files: []feed.File{{Href: "a.xo", SHA256: checksum}}},
			feed.Use{})
		return f
	}
	if _, err := mergeFeed(nil, with("arm", "x"), with("x86", "y")); !errors.Is(err, ErrUnmergeable) {
		t.Errorf("with other bytes: %v", err)
	}
	if _, err := mergeFeed(nil, with("arm", "x"), with("x86", "x")); err != nil {
		t.Errorf("with the same: %v", err)
	}
}

func TestOnlyOneSideMayChangeARepository(t *testing.T) {
	at := func(version string) *feed.Feed {
		f := feedOf("")
		f.SetAttachment(feed.Attachment{Kind: feed.Flatpak, Version: version})
		return f
	}
	theirs := at("1")
	if _, err := mergeFeed(at("1"), at("2"), theirs); err != nil || theirs.Attachment().Version != "2" {
		t.Errorf("with ours changed: version %s, %v", theirs.Attachment().Version, err)
	}
	if _, err := mergeFeed(at("1"), at("2"), at("3")); !errors.Is(err, ErrUnmergeable) {
		t.Errorf("with both changed: %v", err)
	}
}
