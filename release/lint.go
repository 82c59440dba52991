package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
)

// LintTree lints the project in dir of a tree that is, or is about to follow,
// the commit head. only is as in lint.Project. Paths are relative to dir.
func LintTree(repo *gitops.Repo, root *gitops.Tree, head gitops.ID, dir string, only []string) (recipe.Diagnostics, error) {
	files, err := root.Sub(dir)
	if err != nil {
		return nil, err
	}
	p := lintProject(repo, root, head, dir)
	p.Files, p.Only = files, only
	return lint.Check(p)
}

// LintDirectory lints the project in a directory on disk, less the files that git ignores there.
func LintDirectory(ctx context.Context, dir string) (recipe.Diagnostics, error) {
	repo, err := gitops.Open(ctx, dir)
	if err != nil {
		// Lint needs no git, so a directory that git will not open is only a directory.
		return lint.Check(lint.Project{Files: os.DirFS(dir)})
	}
	defer repo.Close()
	head, _ := repo.Resolve("HEAD") // Before the first commit there are no releases.
	p := lintProject(repo, os.DirFS(repo.WorkTree), head.ID, repo.Prefix)
	p.Files = os.DirFS(dir)
	if names, err := repo.WorkFiles(); err != nil {
		return nil, err
	} else if len(names) > 0 {
		p.List = func() ([]string, error) { return names, nil }
	}
	return lint.Check(p)
}

func lintProject(repo *gitops.Repo, root fs.FS, head gitops.ID, dir string) lint.Project {
	ignored := gitops.ExportIgnored(root)
	return lint.Project{
		Exported: func(name string) bool { return !ignored(dir, name) },
		Above:    func(r *recipe.Recipe) (version.Version, error) { return releasedAbove(repo, head, dir, r) },
	}
}

// releasedAbove finds the highest version above the recipe's that is tagged in
// head's history. A tag that disagrees with its tree was no release.
func releasedAbove(repo *gitops.Repo, head gitops.ID, dir string, r *recipe.Recipe) (version.Version, error) {
	refs, err := repo.Refs()
	if err != nil {
		return version.Version{}, err
	}
	for _, t := range slices.Backward(tagPattern(repo, r).versions(r, refs)) {
		if version.Compare(t.version, r.Version) <= 0 {
			break
		}
		if behind, err := repo.Contains(head, t.commit); err != nil || !behind {
			continue
		}
		if p, err := t.open(repo, dir); err == nil && t.agrees(p.recipe) {
			return t.version, nil
		}
	}
	return version.Version{}, nil
}

// lint stops a project whose release would be wrong. Its translations are
// judged as they are compiled, and its version against the feed.
func (p *project) lint(repo *gitops.Repo, log Log) error {
	checked := lintProject(repo, repo.Tree(p.commit.Tree), p.commit.ID, p.dir)
	checked.Files, checked.Above, checked.SkipTranslations, checked.SkipManifests = p.files, nil, true, true
	findings, err := lint.Check(checked)
	if err != nil && !errors.Is(err, recipe.ErrNotFound) {
		return err
	}
	// Packing says what becomes of a bad link.
	findings = slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool { return d.Rule == "symlink" })
	blocking := slices.DeleteFunc(slices.Clone(p.findings), func(d recipe.Diagnostic) bool { return !d.Blocking })
	return p.judge(append(findings, blocking...).Sorted(), log)
}

// Mend makes the safe edits in a recipe or an activity.linfo on disk, and
// returns the findings that they mend.
func Mend(file string) (recipe.Diagnostics, error) {
	data, err := disk.ReadFile(file, recipe.MaxSize)
	if err != nil {
		return nil, err
	}
	r, _ := recipe.Parse(file, data)
	data, mended := recipe.Mend(file, data, r.Ignore)
	if len(mended) == 0 {
		return nil, nil
	}
	if err := disk.Replace(file, data); err != nil {
		return nil, fmt.Errorf("cannot mend %s: %w", file, err)
	}
	return mended, nil
}

// CheckTag refuses a version tag whose commit holds another version. Among
// several projects, it is enough that one agrees.
func CheckTag(repo *gitops.Repo, name string, commit gitops.Commit) error {
	projects, err := projectsAt(repo, commit)
	if err != nil {
		return err
	}
	var refusal error
	for _, p := range projects {
		switch t := (versionTag{version: tagPattern(repo, p.recipe).version(p.recipe, name)}); {
		case t.version.IsZero():
		case t.agrees(p.recipe):
			return nil
		case refusal == nil:
			refusal = fmt.Errorf("the tag %s is at a commit whose %s has version %s", name, path.Join(p.dir, p.recipe.Path), cmp.Or(p.recipe.VersionText, "none"))
		}
	}
	return refusal
}
