package scaffold

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
)

// draft is a project's recipe, with what init adds to it besides the settings.
type draft struct {
	name string
	// old is the recipe on disk, or nil.
	old, data []byte
	recipe    *recipe.Recipe
	// tagPattern is the one to record, or "". tagged is set if the highest tag of any style has the recipe's version.
	tagPattern string
	tagged     bool
}

// draftRecipe reads the recipe on disk, or else guesses one. givenPattern is that of the flag.
func draftRecipe(repo *gitops.Repo, dir, givenPattern string, log message.Log) (d draft, err error) {
	facts, err := gather(repo, dir)
	if err != nil {
		return d, err
	}
	d.recipe = &recipe.Recipe{Context: facts.name()}
	if d.name, err = recipe.Find(facts.Files); err == nil {
		d.old, err = disk.ReadFile(filepath.Join(dir, d.name), recipe.MaxSize)
		d.recipe, _ = recipe.Parse(d.name, d.old)
	}
	if d.data = d.old; err != nil && !errors.Is(err, recipe.ErrNotFound) {
		return d, err
	}
	tagging, err := d.adoptTags(repo, facts, givenPattern)
	if err != nil {
		return d, err
	}
	if facts.Tagged = tagging.Highest.Version; d.old == nil {
		if d.name, d.data, err = Recipe(facts, log); err != nil {
			return d, err
		}
		// A file that has only [Lint] is no recipe, and becomes a part of the new one.
		if settings, _ := disk.ReadFile(filepath.Join(dir, d.name), recipe.MaxSize); len(settings) > 0 {
			d.data = slices.Concat(d.data, []byte("\n"), settings)
		}
		d.recipe, _ = recipe.Parse(d.name, d.data)
	}
	v := d.recipe.Version
	if d.tagged = tagging.Highest.Agrees(d.recipe); !v.IsZero() && version.Compare(v, facts.Tagged) < 0 {
		log.Warn(fmt.Sprintf("the recipe's version, %s, is lower than the tag %s", v, tagging.Highest.Name))
	}
	if !recipe.IsINI(d.name) || d.recipe.Lines.VersionFiles > 0 || v.IsZero() {
		return d, nil
	}
	if names := facts.versionFiles(v, log); len(names) > 0 {
		d.data, err = recipe.SetPublish(d.name, d.data, "version_files", strings.Join(names, "; "))
	}
	return d, err
}

// adoptTags takes on the style of the repository's tags, unless a flag or a setting has chosen one.
func (d *draft) adoptTags(repo *gitops.Repo, facts Facts, givenPattern string) (project.Tagging, error) {
	d.tagPattern = givenPattern
	refs, err := repo.Refs()
	if err != nil {
		return project.Tagging{}, err
	}
	pattern := cmp.Or(project.TagPattern(givenPattern), project.ConfiguredPattern(repo, d.recipe.Publish))
	tagging := project.TaggingOf(repo, d.recipe, pattern, refs, facts.Top)
	chosen := cmp.Or(givenPattern, d.recipe.Publish.Tag, repo.Config().Get("sweets.tag")) != ""
	if !chosen && tagging.Pattern != pattern {
		d.tagPattern = string(tagging.Pattern)
	}
	return tagging, nil
}

func gather(repo *gitops.Repo, dir string) (Facts, error) {
	head, err := repo.Branch()
	if err != nil {
		return Facts{}, err
	}
	abs, err := filepath.Abs(dir)
	if err != nil {
		return Facts{}, err
	}
	prefix := path.Join(repo.Prefix, filepath.ToSlash(dir))
	f := Facts{
		Files: os.DirFS(dir), Directory: filepath.Base(abs),
		Remote: message.Redact(repo.RemoteURL(repo.RemoteOf(head))), Top: prefix == ".",
	}
	f.python, f.node = f.readPython(), f.readNode()
	names := slices.Concat(nodeLockFiles, slices.Collect(maps.Values(f.node.commands())))
	for _, file := range recipe.KnownVersionFiles() {
		names = append(names, file.Path)
	}
	f.ignored = ignoredBelow(repo, prefix, names)
	return f, nil
}

// ignoredBelow returns those of a directory's files that git ignores.
func ignoredBelow(repo *gitops.Repo, prefix string, names []string) []string {
	paths := make([]string, len(names))
	for i, name := range names {
		paths[i] = path.Join(prefix, name)
	}
	ignored, _ := repo.Ignored(paths...) // If git cannot tell, the guess goes by what is on disk.
	for i := range ignored {
		ignored[i] = strings.TrimPrefix(ignored[i], prefix+"/")
	}
	return ignored
}
