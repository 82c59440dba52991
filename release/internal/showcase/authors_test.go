package showcase

import (
	"strings"
	"testing"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

func TestAuthors(t *testing.T) {
	const module = "# Copyright (C) 2010-14 Ana de Luz <ana@example.org>\n# Copyright 2012 Ben Ó Sé, Cy Dee\n" +
		"# Copyright notices must be kept.\n"
	for _, c := range []struct{ option, list, want string }{
		{"author = Eve <eve@example.org>; A School", "Ana Luz", "Eve|A School"},
		{"", "Original Authors\n----\n* Ana Luz <a@example.org>\nBen J. Sé - ben@example.org\nThanks to all\n" +
			"Ana Luz\n\nTranslators\nCy Dee\n", "Ana Luz|Ben J. Sé"},
		{"", "See the history.", "Ana de Luz|Ben Ó Sé|Cy Dee"},
	} {
		r, _ := recipe.Parse(recipe.ActivityFile, []byte("[Activity]\nexec = sugar-activity3 a.A\n"+c.option))
		files := archive.NewIndex([]archive.File{
			archive.Data("AUTHORS", []byte(c.list)), archive.Data("a.py", []byte(module)),
		})
		if got := strings.Join(authors(r, files), "|"); got != c.want {
			t.Errorf("%q and %q give %q, want %q", c.option, c.list, got, c.want)
		}
	}
}
