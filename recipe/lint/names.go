package lint

import (
	"fmt"
	"io/fs"
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"

	"git-sweets/recipe"
)

// nameChecker looks at each file's and directory's name once.
type nameChecker struct {
	*checker
	seen map[string]bool
	// spellings maps a path with its last part folded to the first path that folds so.
	spellings map[string]string
}

func (n nameChecker) check(name string) {
	for file := name; !n.seen[name]; name = path.Dir(name) {
		n.seen[name] = true
		if err := recipe.CheckFileName(name); err != nil && n.ships(file) {
			n.report(recipe.Error, ruleFileName, file, 1, err.Error())
		}
		// A part of the project must be compared with its unchanged neighbours.
		if dir := path.Dir(name); n.Only != nil && !n.seen[dir+"/"] {
			n.seen[dir+"/"] = true
			neighbours, _ := fs.ReadDir(n.Files, dir)
			for _, e := range neighbours {
				n.collide(path.Join(dir, e.Name()))
			}
		} else if n.Only == nil {
			n.collide(name)
		}
	}
}

func (n nameChecker) collide(name string) {
	dir, base := path.Split(name)
	folded := dir + strings.ToLower(norm.NFC.String(base))
	if other, taken := n.spellings[folded]; !taken {
		n.spellings[folded] = name
	} else if other != name && n.exported(name) && n.exported(other) {
		n.report(recipe.Warning, ruleCase, max(name, other), 1,
			fmt.Sprintf("%q and %q differ only in case or Unicode form", min(name, other), max(name, other)))
	}
}
