// Package lint checks a project's recipe and the files that go with it, and
// reports every problem in one pass. It runs nothing.
//
// An error means that the release would be impossible, wrong or refused by a
// client. The rest are warnings.
package lint

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"unicode/utf8"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/manifest"
	"git-sweets/recipe/po"
	"git-sweets/recipe/version"
)

// Project is what Check looks at. Only Files is needed.
type Project struct {
	Files fs.FS
	// List names every file and link. By default Files is walked.
	List func() ([]string, error)
	// Only, unless it is nil, limits the rules about single files to these. They need not exist.
	Only []string
	// Exported reports whether a file is let into archives. By default all are.
	Exported func(name string) bool
	// Above returns a released version that is higher than the recipe's, or zero.
	Above func(*recipe.Recipe) (version.Version, error)
	// SkipTranslations leaves .po files to a caller that compiles them anyway.
	SkipTranslations bool
	// SkipManifests leaves out the Flatpak manifests that a release does not build.
	SkipManifests bool
}

// checker collects the findings in one project.
type checker struct {
	Project
	recipe   *recipe.Recipe
	findings recipe.Diagnostics
	// failure is the first thing that could not be read.
	failure error
	// manifests says of each JSON or YAML file that was read whether it is one.
	manifests map[string]bool
}

// Check lints a project. Without a recipe or a Flatpak manifest, the error is recipe.ErrNotFound.
func Check(p Project) (recipe.Diagnostics, error) {
	r, findings, err := recipe.Load(p.Files)
	if errors.Is(err, recipe.ErrNotFound) {
		return checkWithoutRecipe(p)
	} else if err != nil {
		return nil, err
	}
	c := &checker{Project: p, recipe: r, findings: findings}
	c.checkOptions()
	c.checkSecondRecipe()
	c.checkVersionOrder()
	c.checkIcon()
	c.checkCommands()
	c.checkGlobs()
	c.checkFlatpakSection()
	c.checkFiles()
	return c.result(), c.failure
}

func checkWithoutRecipe(p Project) (recipe.Diagnostics, error) {
	c := &checker{Project: p, recipe: &recipe.Recipe{}}
	c.eachWanted(func(name string) {
		if manifest.IsFile(name) {
			c.checkManifest(name)
		}
	})
	if !c.sawManifest() && c.failure == nil {
		return nil, recipe.ErrNotFound
	}
	return c.result(), c.failure
}

// Reads reports whether File knows what to make of a file of that name.
func Reads(name string) bool {
	return recipe.IsFile(name) || path.Ext(name) == ".po" || path.Ext(name) == ".linfo"
}

// File lints a file that stands alone, without the rules that need a project.
func File(files fs.FS, name string) (recipe.Diagnostics, error) {
	c := &checker{Project: Project{Files: files}, recipe: &recipe.Recipe{Activity: true}}
	switch path.Ext(name) {
	case ".po":
		c.checkTranslation(name)
	case ".linfo":
		c.checkLinfo(name)
	case ".json", ".yml", ".yaml":
		c.checkManifest(name)
	default:
		data, err := recipe.ReadFile(files, name)
		if err != nil {
			return nil, err
		}
		if recipe.IsFile(name) && !recipe.IsINI(name) && !recipe.IsSugar(data) {
			return nil, nil
		}
		c.recipe, c.findings = recipe.Parse(name, data)
		c.checkOptions()
	}
	return c.result(), c.failure
}

func (c *checker) result() recipe.Diagnostics {
	return slices.DeleteFunc(c.findings.Sorted(), func(d recipe.Diagnostic) bool { return slices.Contains(c.recipe.Ignore, d.Rule) })
}

func (c *checker) report(severity recipe.Severity, rule recipe.Rule, name string, line int, message string) {
	c.findings = append(c.findings, recipe.Diagnostic{Path: name, Line: max(line, 1), Severity: severity, Rule: rule, Message: message})
}

// failed reports whether there is an error, and keeps any but that of an absent file.
func (c *checker) failed(err error) bool {
	if err != nil && c.failure == nil && !recipe.Absent(err) {
		c.failure = err
	}
	return err != nil
}

// read returns a file's content, or reports false if it is absent or too large.
func (c *checker) read(name string) ([]byte, bool) {
	if info, err := fs.Stat(c.Files, name); c.failed(err) || !info.Mode().IsRegular() {
		return nil, false
	}
	f, err := c.Files.Open(name)
	if c.failed(err) {
		return nil, false
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, po.MaxSize+1))
	if len(data) > po.MaxSize {
		c.report(recipe.Error, recipe.RuleSize, name, 1, fmt.Sprintf("the file is larger than the limit of %d bytes", po.MaxSize))
		return nil, false
	}
	// What Git LFS keeps cannot be seen from here.
	return data, !c.failed(err) && !bytes.HasPrefix(data, []byte("version https://git-lfs."))
}

func (c *checker) exported(name string) bool { return c.Exported == nil || c.Exported(name) }

// ships reports whether a file, if it exists, goes into the source archive.
func (c *checker) ships(name string) bool {
	return (c.recipe.Source.Exec.Text != "" || c.recipe.Source.Takes(name)) && c.exported(name)
}

// generates reports whether the recipe's commands may make files that are not committed.
func (c *checker) generates() bool { return c.recipe.Build.Needed() || c.recipe.Source.Exec.Text != "" }

// eachWanted calls visit for the files in Only that exist or, without Only, for all.
func (c *checker) eachWanted(visit func(name string)) {
	if c.Only == nil {
		c.each(func(name string) bool {
			visit(name)
			return c.failure == nil
		})
		return
	}
	c.checkManifestsAround()
	for _, name := range c.Only {
		if _, err := fs.Lstat(c.Files, name); err == nil || !utf8.ValidString(name) {
			visit(name)
		}
	}
}

// each calls visit for the project's files until that returns false.
func (c *checker) each(visit func(name string) bool) {
	if c.List != nil {
		names, err := c.List()
		c.failed(err)
		for _, name := range names {
			if !visit(name) {
				return
			}
		}
		return
	}
	err := fs.WalkDir(c.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == ".git" && entry.IsDir():
			return fs.SkipDir
		case !entry.IsDir() && !visit(name):
			return fs.SkipAll
		}
		return nil
	})
	// A directory whose name is not UTF-8 cannot be opened through fs.FS.
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(err, fs.ErrInvalid) {
		visit(pathErr.Path)
	} else {
		c.failed(err)
	}
}
