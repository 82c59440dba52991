package news

import (
	"strings"
	"testing"
	"time"
)

var day = time.Date(2024, 3, 5, 0, 0, 0, 0, time.UTC)

func TestAddFollowsTheFile(t *testing.T) {
	// What is between < and > is added.
	for _, c := range []struct{ name, want string }{
		{"NEWS", "<10\n\n* Fix\n\n>9\n\n* Port to Python 3\n  and GTK 3\n"},
		{"NEWS", "\ufeff<v10\r\n - Fix\r\n\r\n>v9\r\n - Old\r\n"},
		{"NEWS",
			"News\n\n<Version 10 (March 5, 2024)\n==========================\n\n+ Fix\n" +
				"\n>Version 9 (June 1, 2020)\n========================\n\n+ Old\n"},
		{"NEWS",
			"<* Noteworthy changes in release 10 (2024-03-05)\n\n* Fix\n\n" +
				">* Noteworthy changes in release 9.1 (2020-01-01) [stable]\n\n  Old.\n"},
		{"NEWS", "<10\n\n* Fix\n\n>Nothing yet.\n"},
		{"NEWS", "<10\n\n* Fix\n>"},
		{"CHANGELOG.md", "# Changes\n<\n## 10\n\n- Fix\n>"},
		{"CHANGELOG.md",
			"# Log\n\n## [Unreleased]\n\n<## [10] - 2024-03-05\n\n### Changed\n" +
				"\n- Fix\n\n>## [9.0] - 2020-01-01\n\n### Added\n\n- Old\n"},
		{"CHANGELOG.md", "## Unreleased\n<\n## v10\n>\n- By hand\n\n## v9 - Otter\n\n- Old\n"},
		{"NEWS", "<>10\n\n* By hand\n"},
	} {
		start, rest, _ := strings.Cut(c.want, "<")
		added, end, _ := strings.Cut(rest, ">")
		got := Add(c.name, []byte(start+end), "10", day, []string{"Fix"})
		entry, _ := Entry(got, "10")
		if string(got) != start+added+end || !strings.Contains(entry, " Fix") && !strings.HasSuffix(entry, " By hand") {
			t.Errorf("got %q with the entry %q, want %q", got, entry, c.want)
		}
	}
}

func FuzzAdd(f *testing.F) {
	f.Add([]byte("## Unreleased\n\n## [1.0] - 2020-01-01\n---\n* a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got := Add("NEWS.md", data, "7.7.7", day, []string{"Fix"})
		same := 0
		for same < len(data) && got[same] == data[same] {
			same++
		}
		if !strings.HasSuffix(string(got), string(data[same:])) {
			t.Fatalf("%q is more than an insertion into %q", got, data)
		}
	})
}
