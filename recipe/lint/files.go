package lint

import (
	"fmt"
	"io/fs"
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/manifest"
	"git-sweets/recipe/po"
)

// checkFiles applies the rules about single files.
func (c *checker) checkFiles() {
	names := nameChecker{checker: c, spellings: map[string]string{}, seen: map[string]bool{".": true}}
	c.eachWanted(func(name string) {
		names.check(name)
		if info, err := fs.Lstat(c.Files, name); !c.failed(err) {
			if info.Mode()&fs.ModeSymlink != 0 {
				c.checkLink(name)
			}
			if manifest.IsFile(name) {
				c.checkManifest(name)
			} else if check := c.contentRule(name); check != nil && c.ships(name) {
				check(name)
			}
		}
	})
}

// contentRule returns the check for what a file holds, or nil.
func (c *checker) contentRule(name string) func(string) {
	switch dir, base := path.Split(name); {
	case dir == "po/" && po.IsTranslation(base) && !c.SkipTranslations:
		return c.checkTranslation
	case !c.recipe.Activity:
	case name == "activity/mimetypes.xml":
		return c.checkMimeTypes
	case name == "activity/permissions.info":
		return c.checkPermissions
	// A .po file replaces the committed activity.linfo of its language.
	case base == "activity.linfo" && path.Dir(path.Dir(name)) == "locale" && !c.has("po/"+path.Base(dir)+".po"):
		return c.checkLinfo
	}
	return nil
}

func (c *checker) checkLink(name string) {
	target, err := fs.ReadLink(c.Files, name)
	if c.failed(err) || !c.ships(name) {
		return
	}
	problem := ""
	if end := path.Join(path.Dir(name), target); path.IsAbs(target) || end == ".." || strings.HasPrefix(end, "../") {
		problem = "leaves the project"
	} else if _, err := fs.Stat(c.Files, name); err != nil && !c.generates() {
		problem = "does not exist"
	}
	if problem != "" {
		c.report(recipe.Warning, ruleSymlink, name, 1, fmt.Sprintf("the link points at %q, which %s", target, problem))
	}
}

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
		if problem := unusableName(name); problem != "" && n.ships(file) {
			n.report(recipe.Error, ruleFileName, file, 1, fmt.Sprintf("the name %q %s, so no client can unpack it", path.Base(name), problem))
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
		n.report(recipe.Warning, ruleCase, max(name, other), 1, fmt.Sprintf("%q and %q differ only in case or Unicode form", min(name, other), max(name, other)))
	}
}

func unusableName(name string) string {
	switch base := path.Base(name); {
	case strings.Contains(base, "\n"):
		return "holds a newline"
	case !utf8.ValidString(base):
		return "is not UTF-8"
	case len(base) > 255:
		return "is longer than 255 bytes"
	case name == ".manifest":
		return "is one that Zero Install keeps for itself"
	}
	return ""
}
