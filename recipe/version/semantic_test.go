package version

import (
	"cmp"
	"strings"
	"testing"

	"golang.org/x/mod/semver"
	"pgregory.net/rapid"
)

// semVers draws from few numbers, so that most comparisons come down to the pre-release.
func semVers() *rapid.Generator[string] {
	identifier := rapid.OneOf(
		rapid.SampledFrom([]string{"alpha", "beta", "dev", "pre", "rc", "a", "b", "r", "rcx", "next", "SNAPSHOT"}),
		rapid.StringMatching(`0|[1-9][0-9]{0,13}`), rapid.StringMatching(`[0-2]`),
		rapid.StringMatching(`[a-zA-Z-][0-9a-zA-Z-]{0,3}`), rapid.StringMatching(`1?x{8,9}[a-c]{0,2}`))
	return rapid.Custom(func(t *rapid.T) string {
		text := rapid.StringMatching(`1\.0\.(0|0|0|0|0|0|0|0|2|10)`).Draw(t, "numbers")
		if ids := rapid.SliceOfN(identifier, 0, 3).Draw(t, "identifiers"); len(ids) > 0 {
			text += "-" + strings.Join(ids, ".")
			// These keep their meaning in Zero Install, or count their number as one.
			if isZeroInstall(text) && ids[0] != "rc" || numberedStage().MatchString(ids[0]) ||
				len(text) > 24 || ids[0] != "rc" && strings.EqualFold(ids[0], "rc") {
				t.Skip()
			}
		}
		return text + rapid.SampledFrom([]string{"", "", "+build5", "+001.x-y"}).Draw(t, "build")
	})
}

func TestFeedFormsAreInSemVerOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		texts := rapid.SliceOfN(semVers(), 30, 30).Draw(t, "versions")
		// The order must survive being written to a feed and read back.
		inFeed := map[string]Version{}
		for _, text := range texts {
			inFeed[text] = must(t, Parse, must(t, ParseSemantic, text).Feed().String())
		}
		for a, x := range inFeed {
			for b, y := range inFeed {
				if got, want := Compare(x, y), semver.Compare("v"+a, "v"+b); got != want {
					t.Fatalf("%s (%s) against %s (%s): got %d, want %d", a, x, b, y, got, want)
				}
			}
		}
	})
}

func TestFeedFormsAreInPEP440Order(t *testing.T) {
	order := strings.Fields(`0.9 1.0.dev0 1.0.dev9 1.0.dev10 1.0a0 1.0a1.dev1 1.0a1 1.0a1.post1 1.0a2 1.0-alpha10
		1.0b0 1.0b2.dev3 1.0-beta.2 1.0b2.post3.dev1 1.0b2.post3 1.0-b10 1.0c1 1.0-RC2 1.0rc10 1.0 1.0.post1.dev1
		1.0.post1 1.0.1.dev1`)
	for i, a := range order {
		for j, b := range order {
			if got := Compare(must(t, ParseSemantic, a), must(t, ParseSemantic, b)); got != cmp.Compare(i, j) {
				t.Errorf("Compare(%s, %s) = %d", a, b, got)
			}
		}
	}
}

// Feeds hold these forms, so a change to one would strand a published version.
func TestFeedFormsNeverChange(t *testing.T) {
	for _, c := range []struct{ text, semantic, loose string }{
		{"1.0-1", "1.0-1", "1.0-1"},
		{"1.0-pre", "1.0-pre", "1.0-pre"},
		{"1.0.dev1", "1.0-pre0.0.1", "1.0-pre0.0.1"},
		{"1.0-alpha", "1.0-pre0.3", "1.0-pre0.1"},
		{"1.0b1", "1.0-pre0.5.1", "1.0-pre1"},
		{"1.0-beta.2+7", "1.0-pre0.5.2", "1.0-pre2"},
		{"1.0-rc.1", "1.0-rc1", "1.0-rc1"},
		{"1.0-rc+7", "1.0-rc", "1.0-rc"},
		{"1.0+build5", "1.0", "1.0"},
		{"1.0.post1", "1.0-post1", "1.0-post1"},
		{"1.0-next.1", "1.0-pre0.8.1029088389714149376.1", ""},
		{"1.0+", "", ""}, {"1.0-", "", ""}, {"1.0-a..b", "", ""}, {"1!2", "", ""}, {"v1", "", ""}, {"1.0_rc1", "", ""},
		{"1.0-x.1000000000000000000", "", ""}, {"1.0-a.b.c.d.e.f", "", ""}, {"1.0+a/b", "", ""},
	} {
		semantic, _ := ParseSemantic(c.text)
		loose, _ := ParseLoose(c.text)
		if semantic.Feed().String() != c.semantic || loose.Feed().String() != c.loose {
			t.Errorf("%s is %q and loosely %q", c.text, semantic.Feed(), loose.Feed())
		}
	}
}

func TestIsPreRelease(t *testing.T) {
	for text, want := range map[string]bool{
		"1.0": false, "1.0+rc": false, "1.0.post1": false, "1.0-1": false,
		"1.0-rc1": true, "1.0-x": true, "1.0.dev1": true, "1.0.post1.dev1": true,
	} {
		if must(t, ParseSemantic, text).IsPreRelease() != want {
			t.Errorf("%s: want %t", text, want)
		}
	}
	if !must(t, ParseSugar, "12~beta").IsPreRelease() || must(t, ParseSugar, "12-peru").IsPreRelease() {
		t.Error("a Sugar suffix is misjudged")
	}
}

func TestBump(t *testing.T) {
	for _, c := range []struct {
		from string
		part Part
		want string
	}{
		{"1.01", Last, "1.02"}, {"2024.09", Last, "2024.10"}, {"1.099", Last, "1.100"}, {"0.9", Last, "0.10"},
		{"01.02.03", Minor, "01.03.00"}, {"1.02", Patch, "1.02.1"}, {"1.02.0-rc.1", Last, "1.02.0"},
		{"1.2.0b1", Minor, "1.2.0"}, {"1.2.0+build5", Last, "1.2.1"}, {"1.2.post1", Last, "1.3"},
	} {
		if got, err := must(t, ParseSemantic, c.from).Bump(c.part); err != nil || got.String() != c.want {
			t.Errorf("%+v: got %s and %v", c, got, err)
		}
	}
}
