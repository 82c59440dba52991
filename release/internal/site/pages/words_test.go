package pages

import (
	"io/fs"
	"regexp"
	"slices"
	"testing"

	"git-sweets/recipe/po"
)

func TestEveryWordIsTranslated(t *testing.T) {
	names, err := fs.Glob(files, "po/*.po")
	if err != nil || len(names) < 4 {
		t.Fatalf("found %q: %v", names, err)
	}
	for _, name := range names {
		text, _ := files.ReadFile(name)
		if _, findings := po.Parse(name, text); len(findings) > 0 {
			t.Error(findings)
		}
		var ids []string
		for _, entry := range regexp.MustCompile(`(?m)^msgid "(.+)"\nmsgstr ".+"`).FindAllSubmatch(text, -1) {
			ids = append(ids, string(entry[1]))
		}
		if slices.Sort(ids); !slices.Equal(ids, ownWords()) {
			t.Errorf("%s translates\n%q\nand the pages have\n%q", name, ids, ownWords())
		}
	}
}
