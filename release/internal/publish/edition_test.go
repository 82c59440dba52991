package publish

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/project"
)

func TestFindPublished(t *testing.T) {
	f := feed.New("https://example.org/tool.xml")
	for number, commit := range map[string]string{"2": gitops.ID{}.String(), "4": "another"} {
		f.Add(feed.Implementation{ID: number, Version: number, Origin: feed.Origin{Commit: commit}}, feed.Use{})
	}
	for _, c := range []struct {
		number         string
		mayBeLower     bool
		found, refusal string
	}{
		{"5", false, "", ""},
		{"2", false, "2", ""},
		{"3", false, "", "lower than 4, which is published"},
		{"3", true, "", ""},
		{"4", true, "4", "already published, with other content"},
		{"4~dfsg", false, "4", "clients cannot tell version 4~dfsg from 4"},
	} {
		v, err := version.ParseSugar(c.number)
		if err != nil {
			t.Fatal(err)
		}
		e := edition{Project: &project.Project{Recipe: &recipe.Recipe{Version: v}}, mayBeLower: c.mayBeLower}
		got, err := e.findPublished(f.Releases())
		if got.Name() != c.found || !strings.Contains(fmt.Sprint(err), cmp.Or(c.refusal, "<nil>")) {
			t.Errorf("%+v: got %q and %v", c, got.Name(), err)
		}
	}
}
