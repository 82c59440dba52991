package news

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

var ten = Addition{
	Version: "10", Tag: "v10", Last: "9", Date: time.Date(2024, 3, 5, 0, 0, 0, 0, time.UTC),
	Items: func() ([]string, error) { return []string{"Fix"}, nil },
}

func add(t *testing.T, name, text string, a Addition) string {
	t.Helper()
	got, err := Parse([]byte(text)).Add(name, a)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return string(got)
}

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
		{"NEWS", "<10\r\r* Fix\r\r>9\r\r* Ren\xe9e\r"},
		{"NEWS", "Unreleased\n----------\n<\n10\n--\n>\n* By hand\n"},
		{"CHANGELOG.md", "## [Unreleased]\n<\n## [10] - 2024-03-05\n>\n- By hand\n"},
		{"CHANGELOG.md", "## Unreleased\n\n### Added\n\n- Nothing yet\n\n<## 10\n\n- Fix\n\n>## 9\n\n- Old\n"},
		{"CHANGELOG.md", "<## 10\n\n- Fix\n\n>## 9 (unreleased)\n\n- Old\n"},
		{"CHANGELOG.md", "Next steps are in TODO.\nmain: see the wiki\n\n<## 10\n\n- Fix\n\n>## 9\n\n- Old\n"},
		{"NEWS.md", "<>## 10\n\n```\n# 2.0\n```\n- By hand\n"},
		{"Changes.rst", "<Version 10\n----------\n\n-   Fix\n\n>Version 9\n---------\n\n-   Old\n"},
		{"NEWS", "<>10\n\n* By hand\n"},
	} {
		start, rest, _ := strings.Cut(c.want, "<")
		added, end, _ := strings.Cut(rest, ">")
		got := add(t, c.name, start+end, ten)
		entry := Parse([]byte(got)).Entry("10")
		if got != start+added+end || !strings.Contains(entry, " Fix") && !strings.HasSuffix(entry, " By hand") {
			t.Errorf("got %q with the entry %q, want %q", got, entry, c.want)
		}
	}
}

func TestUnreleasedHeadings(t *testing.T) {
	for _, heading := range []string{
		"Unreleased", "UNRELEASED:", "## [Unreleased]", "## [Unreleased](https://example.org/compare)",
		"## [Unreleased] - ReleaseDate", "## [Unreleased][unreleased]", "## Unreleased changes", "**Unreleased**",
		"### Unreleased (2024-xx-xx)", "== Unreleased ==", "# Next release", "## Next", "## vNext", "## Upcoming",
		"Not yet released", "## In development", "## master", "## [main](https://example.org)", "## x.y.z (TBD)",
		"* Noteworthy changes in release ?.? (????-??-??) [?]", "Changes in the next release",
		"## 11 (unreleased)", "## [11.0] - Unreleased", "Version 11 UNRELEASED", "## 11 - 2024-XX-XX",
		"## main (unreleased)", "## **Unreleased**", "## 🚧 Unreleased", `## \[Unreleased\]`, "## 10-dev",
		"Version 11\n----------\n\nUnreleased", "Version 10\n----------\n\nUnreleased",
	} {
		got := Parse([]byte(add(t, "NEWS", "Log\n\n"+heading+"\n\n- By hand\n<!-- x -->\n\n## 9\n\n- Old\n", ten)))
		if strings.TrimPrefix(got.Entry("10"), "Released 2024-03-05\n\n") != "- By hand" || got.Unreleased("10") != "" {
			t.Errorf("%s: got %q", heading, got.source.Content)
		}
	}
}

func TestLinksStayRight(t *testing.T) {
	// {old|new} is what changes. @ is the repository's address.
	for _, text := range []string{
		"## [Unreleased]\n{|\n## [10] - 2024-03-05\n}\n- A\n\n## [9] - 2020-01-01\n\n" +
			"[unreleased]: @/compare/{v9|v10}...HEAD\n{|[10]: @/compare/v9...v10\n}[9]: @/releases/tag/v9\n",
		"## [Unreleased]\r\n\r\n{|## [10] - 2024-03-05\r\n\r\n- Fix\r\n\r\n}" +
			"[Unreleased]: @/-/compare/{v9|v10}...main{|\r\n[10]: @/-/compare/v9...v10\r\n}",
		"{|## [v10]\n\n- Fix\n\n}## [v9]\n\n{|[v10]: @/compare/v9...v10\n}[v9]: @/compare/v8...v9\n",
		"## [10]\n\n- A\n\n## [9]\n\n{|[10]: @/releases/tag/v10\n}[9]: @/releases/tag/v9\n",
		"## [Unreleased](@/compare/{v9|v10}...HEAD)\n{|\n## [10](@/compare/v9...v10) (2024-03-05)\n}\n- A\n\n" +
			"## [9](@/compare/v8...v9) (2020-01-01)\n",
		"## [10] - {Unreleased|2024-03-05}\n\n- A\n\n[10]: @/compare/v9...{HEAD|v10}\n",
		"## [10]\n\n[Unreleased]: @/branches/compare/HEAD..{v9|v10}\n{|[10]: @/branches/compare/v10..v9\n}",
		"## [10]\n\n[Unreleased]: @/compare/master...develop\n{|[10]: @/compare/v9...v10\n}[9]: @/compare/v8...v9\n",
		"## [10]\n\n[Unreleased]: https://example.org/\n[9]: https://example.org/news\n",
	} {
		text = strings.ReplaceAll(text, "@", "https://example.org/a/b")
		change := regexp.MustCompile(`\{([^|]*)\|([^}]*)\}`)
		want := change.ReplaceAllString(text, "$2")
		if got := add(t, "CHANGELOG.md", change.ReplaceAllString(text, "$1"), ten); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		} else if again := add(t, "CHANGELOG.md", got, ten); again != want {
			t.Errorf("a second run makes %q", again)
		}
	}
}

func TestEntriesOfEveryVersion(t *testing.T) {
	versions := strings.Fields("1.0.0+build5 1.0.0-rc.1 1.0.0-beta.2 1.0b1 1.0.dev1 1.0-1 33~dfsg 1.0-alpha")
	text := ""
	for _, v := range versions {
		text += "## [" + v + "] - 2020-01-01\n\n- Of " + v + "\n\n"
	}
	for _, v := range versions {
		if got := Parse([]byte(text)).Entry(v); got != "- Of "+v {
			t.Errorf("%s: got %q", v, got)
		}
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	for _, codec := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.ISO8859_1, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved := func(text string) string {
				data, _ := codec.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
				return data
			}
			a := ten
			a.Items = func() ([]string, error) { return []string{"Für"}, nil }
			got := add(t, "NEWS", saved("9\n\n* Renée\n* B\n"), a)
			if got != saved("10\n\n* Für\n\n9\n\n* Renée\n* B\n") || Parse([]byte(got)).Entry("9") != "* Renée\n* B" {
				t.Errorf("%s with %q: got %q", codec, end, got)
			}
		}
	}
}

func FuzzAdd(f *testing.F) {
	f.Add("## Unreleased\n\n## [1.0] - 2020-01-01\n---\n* a")
	f.Add("## [Next](http://a/compare/a...HEAD)\r- a\r\r[next]: http://a/compare/a...HEAD")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Parse([]byte(text)).Add("NEWS.md", ten)
		if err != nil || strings.Contains(text, "compare/") || strings.Contains(text, "]:") ||
			undated().MatchString(text) || strings.Contains(text, "\x00") {
			return
		}
		same := 0
		for same < len(text) && got[same] == text[same] {
			same++
		}
		if !strings.HasSuffix(string(got), text[same:]) {
			t.Fatalf("%q is more than an insertion into %q", got, text)
		}
	})
}
