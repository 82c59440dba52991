package project

import (
	"fmt"
	"strings"
	"testing"

	"git-sweets/gitops"
)

func TestDisagrees(t *testing.T) {
	for _, c := range []struct{ kind, number, agreeing, disagreeing string }{
		{"program", "1.2.0",
			"v1.2.0 1.2.0 release-1.2.0 gtk3-1.2.0 a-2-1.2.0 REL_1_2_0 1.2.0.Final v1.2.0+5 latest build7 " +
				"tool@1.2.0 v1.2.0-final",
			"v1.2.0-rc.1 1.2.0rc1 release-1.2.0-beta.2 v1.2.0_rc1 v1.2.0.dev1 v1.2.0~x v1.2.0.hotfix rc/1.2.0 V1.3 " +
				"release1.3 v1_3_0 v1.2.0.1 v11.2.0 v2"},
		{"program", "1", "v1 r1 tool-1", "r2 v2-rc.1 v2.0-1 v1-rc.1"},
		{"program", "1.2.0-rc.1", "v1.2.0-rc.1 1.2.0rc1 rc/1.2.0-rc.1", "v1.2.0 v1.2.0-rc.2"},
		{"program", "1.2.0+5", "v1.2.0 v1.2.0+5", "v1.2.0+6"},
		{"activity", "12", "v12 12 v12.0 release-12_dfsg", "v12-rc v12-rc1 v12_beta v12.0.0-rc.1 v13 v012"},
	} {
		r := projectOf(c.kind, c.number).Recipe
		for tags, want := range map[string]bool{c.agreeing: false, c.disagreeing: true} {
			for tag := range strings.FieldsSeq(tags) {
				if TagPattern(DefaultTagPattern).Disagrees(r, tag) != want {
					t.Errorf("%s against %s %s: want %t", tag, c.kind, c.number, want)
				}
			}
		}
	}
}

func TestOtherTags(t *testing.T) {
	refs := gitops.Refs{}
	const names = "v9 0.6.0 release/1.0 tool-2 other-3.0 debian/4.0-1 nightly-2024.03 build-7 x"
	for name := range strings.FieldsSeq(names) {
		refs[gitops.TagRef(name)] = gitops.Ref{}
	}
	for _, c := range []struct {
		whole, alone bool
		want         string
	}{
		{true, true, "[0.6.0 release/1.0 tool-2 other-3.0]"},
		{true, false, "[0.6.0 release/1.0 tool-2]"},
		{false, false, "[tool-2]"},
	} {
		var got []string
		r, alone := projectOf("program", "1").Recipe, func() bool { return c.alone }
		for _, tag := range TagPattern(DefaultTagPattern).otherTags(r, refs, c.whole, alone) {
			if got = append(got, tag.Name); tag.Pattern.Name(tag.Version) != tag.Name {
				t.Errorf("%s is given the pattern %s", tag.Name, tag.Pattern)
			}
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
