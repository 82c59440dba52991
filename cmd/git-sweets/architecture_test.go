package main

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

func TestArchitectureHasALineForEachPackage(t *testing.T) {
	text, checked := page(t, "architecture.md"), map[string]bool{}
	for _, top := range []string{"cmd", "hooks", "release", "recipe", "sign", "gitops"} {
		err := fs.WalkDir(os.DirFS("../.."), top, func(name string, _ fs.DirEntry, err error) error {
			dir := strings.TrimPrefix(path.Dir(name), "release/internal/")
			if path.Ext(name) == ".go" && !strings.Contains(name, "/testdata/") && !checked[dir] {
				if checked[dir] = true; !strings.Contains(text, "\n| `"+dir+"` | ") {
					t.Errorf("docs/architecture.md has no line for %s", dir)
				}
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
