package lint

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/license"
)

// checkOptions applies the rules that need nothing but the recipe.
func (c *checker) checkOptions() {
	r := c.recipe
	_, unknown := license.SPDX(r.License)
	for _, name := range unknown {
		c.report(recipe.Warning, ruleLicense, r.Path, r.Lines.License,
			fmt.Sprintf("the license %.80q is neither an SPDX identifier nor a Fedora short name", name))
	}
	for _, id := range r.Ignore {
		if Hint(id) == "" {
			c.report(recipe.Warning, ruleUnknownRule, r.Path, r.Lines.Ignore,
				fmt.Sprintf("there is no rule %.80q to ignore", id))
		}
	}
	if words := strings.Fields(r.Exec()); r.Activity && len(words) > 0 && words[0] == "sugar-activity" {
		c.report(recipe.Warning, rulePython2, r.Path, r.Commands[0].Exec.Line,
			"sugar-activity runs Python 2, which today's systems lack; Python 3 has sugar-activity3")
	}
}

func (c *checker) checkSecondRecipe() {
	if _, err := fs.Stat(c.Files, recipe.SweetsFile); err == nil && c.recipe.Activity {
		c.report(recipe.Warning, ruleTwoRecipes, recipe.SweetsFile, 1,
			"this file is not read, because "+recipe.ActivityFile+" is the recipe")
	}
}

func (c *checker) checkVersionOrder() {
	r := c.recipe
	if c.Above == nil || r.Version.IsZero() {
		return
	}
	if last, err := c.Above(r); !c.failed(err) && !last.IsZero() {
		c.report(recipe.Error, ruleVersionOrder, r.VersionFile, r.Lines.Version,
			fmt.Sprintf("the version %s is lower than the last release, %s", r.Version, last))
	}
}

func (c *checker) checkVersionFiles() {
	r := c.recipe
	for _, f := range r.Publish.VersionFiles {
		data, ok := c.read(f.Path)
		if !ok {
			c.report(recipe.Error, ruleVersionFile, r.Path, r.Lines.VersionFiles,
				fmt.Sprintf("version_files names %s, which is not among the project's files", f.Path))
		} else if stated, err := f.Read(data, r.Version); err != nil {
			c.report(recipe.Error, ruleVersionFile, f.Path, 1, "version_files names this file, but "+err.Error())
		} else if !stated.Agrees && !r.Version.IsZero() {
			c.report(recipe.Error, ruleVersionFile, f.Path, stated.Line,
				fmt.Sprintf("the version here is %.100s, and in %s it is %s", stated.Text, r.Path, r.Version))
		}
	}
}

// checkGlobs judges [Archive] patterns only where nothing is built, since they apply to what is installed.
func (c *checker) checkGlobs() {
	r := c.recipe
	globs := slices.Concat(r.Source.Include, r.Source.Exclude)
	for _, a := range r.Archives {
		if !c.generates() {
			globs = append(append(globs, a.Include...), a.Exclude...)
		}
	}
	// An activity's translations are made when it is packed.
	globs = slices.DeleteFunc(globs, func(g recipe.Glob) bool {
		return r.Activity && (strings.HasPrefix(g.String(), "locale/") || strings.HasSuffix(g.String(), ".mo"))
	})
	if len(globs) == 0 || r.Source.Exec.Text != "" {
		return
	}
	c.each(func(name string) bool {
		globs = slices.DeleteFunc(globs, func(g recipe.Glob) bool { return g.Match(name) })
		return len(globs) > 0
	})
	for _, g := range globs {
		c.report(recipe.Warning, ruleUnmatched, r.Path, g.Line, fmt.Sprintf("the pattern %q matches no file", g))
	}
}
