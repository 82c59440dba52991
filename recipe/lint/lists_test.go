package lint

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"git-sweets/recipe"
)

// longLists has a recipe's text for each kind of list, with # where an item's number goes.
var longLists = []struct{ start, item string }{
	{"requires = ", "a#>1;"}, {"requires = a", ">#"}, {"binding = ", "PATH a#;"}, {"license = MIT", " with a#"},
	{"[Dependency:a]\ndebian = ", "a#;"}, {"[Lint]\nignore = ", "a#;"},
}

func longRecipe(start, item string, items int) fstest.MapFS {
	text := []byte("[Application]\ncontext = a\nversion = 1\nexec = a\n" + start)
	for i := range items {
		text = append(text, strings.ReplaceAll(item, "#", strconv.Itoa(i))...)
	}
	return fstest.MapFS{recipe.SweetsFile: {Data: text}}
}

// For requires, comparing each item with the others shows in the bytes allocated, which unlike time do not vary.
func TestRequiresCostsInProportion(t *testing.T) {
	for _, list := range longLists[:2] {
		cost := func(items int) uint64 {
			var before, after runtime.MemStats
			files := longRecipe(list.start, list.item, items)
			runtime.ReadMemStats(&before)
			if _, err := Check(Project{Files: files}); err != nil {
				t.Fatal(err)
			}
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if few, many := cost(500), cost(4000); many > 20*few {
			t.Errorf("%q: 500 items take %d bytes, and 4,000 take %d", list.start, few, many)
		}
	}
}

func BenchmarkLists(b *testing.B) {
	for _, list := range longLists {
		for _, items := range []int{5000, 50_000} {
			b.Run(fmt.Sprintf("%s%s/%d", list.start, list.item, items), func(b *testing.B) {
				files := longRecipe(list.start, list.item, items)
				for b.Loop() {
					if _, err := Check(Project{Files: files}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
