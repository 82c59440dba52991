package lint

import (
	"io/fs"
	"path"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/manifest"
)

// Reads reports whether File knows what to make of a file of that name.
func Reads(name string) bool {
	return recipe.IsFile(name) || (&checker{}).aloneRule(name) != nil
}

// aloneRule returns the check for a file that stands alone and is not read as a recipe, or nil.
func (c *checker) aloneRule(name string) func(string) {
	switch {
	case path.Ext(name) == ".po":
		return c.checkTranslation
	case path.Ext(name) == ".linfo":
		return c.checkLinfo
	case manifest.IsFile(name):
		return c.checkManifest
	}
	return nil
}

// File lints a file that stands alone, without the rules that need a project.
func File(files fs.FS, name string) (recipe.Diagnostics, error) {
	c := &checker{Project: Project{Files: files}, recipe: &recipe.Recipe{Activity: true}}
	if check := c.aloneRule(name); check != nil {
		check(name)
		return c.result(), c.failure
	}
	data, err := recipe.ReadFile(files, name)
	if err != nil {
		return nil, err
	}
	// Another program's XML is left alone.
	if strings.EqualFold(path.Ext(name), ".xml") && !recipe.IsSugar(data) {
		return nil, nil
	}
	c.recipe, c.findings = recipe.Parse(name, data)
	c.checkOptions()
	return c.result(), c.failure
}
