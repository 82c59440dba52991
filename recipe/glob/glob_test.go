package glob

import (
	"flag"
	"os"
	"path"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "3000")
	os.Exit(m.Run())
}

// matches is the specification's three symbols, by brute force.
func matches(pattern, name string) bool {
	switch {
	case pattern == "":
		return name == ""
	case strings.HasPrefix(pattern, "**"):
		return matches(pattern[2:], name) || name != "" && matches(pattern, name[1:])
	case pattern[0] == '*':
		return matches(pattern[1:], name) || name != "" && name[0] != '/' && matches(pattern, name[1:])
	}
	return name != "" && (pattern[0] == name[0] || pattern[0] == '?' && name[0] != '/') &&
		matches(pattern[1:], name[1:])
}

func TestMatchesAsSpecified(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[ab*?\[]{1,3}(/[ab*?\[]{1,3}){0,2}`).Filter(func(s string) bool {
			return !strings.Contains(s, "**/")
		}).Draw(t, "pattern")
		name := rapid.StringMatching(`[ab\[]{1,2}(/[ab\[]{1,2}){0,2}`).Draw(t, "name")
		subject := name
		if !strings.Contains(text, "/") && !strings.Contains(text, "**") {
			subject = path.Base(name)
		}
		if p, err := Compile(text); err != nil || p.Match(name) != matches(text, subject) {
			t.Fatalf("want %v; error %v", matches(text, subject), err)
		}
	})
}

func TestBeyondTheSpecification(t *testing.T) {
	for _, c := range []struct {
		pattern, name string
		want          bool
	}{
		{"**/a", "a", true}, {"**/a", "x/y/a", true}, {"**/a", "xa", false},
		{"doc/", "doc/x/y", true}, {"/a", "x/a", false}, {"?", "é", true},
	} {
		if p, err := Compile(c.pattern); err != nil || p.Match(c.name) != c.want {
			t.Errorf("%q on %q: want %v; error %v", c.pattern, c.name, c.want, err)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("share/**/*.mo")
	f.Fuzz(func(t *testing.T, text string) {
		// Each symbol matches itself.
		if p, err := Compile(text); err == nil && path.Clean(text) == text && text[0] != '/' && !p.Match(text) {
			t.Fatalf("%q does not match itself", text)
		}
	})
}
