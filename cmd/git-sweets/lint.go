package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/hooks"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release"
)

func lintCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "lint", ArgsUsage: "[PATH...]",
		Usage: "report every problem in the recipe and the files that go with it",
		Description: "PATH is a project's directory, its recipe, another of its files, or a recipe that stands alone. By default it\n" +
			"is the project around the current directory, as it is on disk. The exit status is 1 if there is an error.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "staged", Usage: "report what the next commit brings, as the pre-commit hook does"},
			&cli.StringFlag{Name: "rev", Usage: "look at the commit `REV`"},
			&cli.BoolFlag{Name: "strict", Usage: "treat warnings as errors"},
			&cli.BoolFlag{Name: "fix", Usage: "make the edits that are safe, and report the rest"},
			&cli.BoolFlag{Name: "json", Usage: "print JSON"},
		},
		Action: func(c *cli.Context) error {
			if c.Bool("staged") && c.IsSet("rev") || c.Bool("fix") && (c.Bool("staged") || c.IsSet("rev")) {
				return usagef(c, "choose one of --staged, --rev and --fix")
			}
			findings, err := ui.lint(c)
			if err != nil {
				return err
			}
			for i := range findings {
				if c.Bool("strict") {
					findings[i].Severity = recipe.Error
				}
			}
			return ui.printFindings(findings.Sorted(), c.Bool("json"))
		},
	}
}

func (u *ui) lint(c *cli.Context) (all recipe.Diagnostics, err error) {
	if c.Bool("staged") || c.IsSet("rev") {
		err = inRepository(c, func(repo *gitops.Repo) error {
			all, err = lintObjects(c, repo)
			for i, d := range all {
				all[i].Path = fromHere(filepath.Join(repo.WorkTree, d.Path))
			}
			return err
		})
		return all, err
	}
	names := c.Args().Slice()
	if len(names) == 0 {
		names = []string{"."}
	}
	for _, name := range names {
		findings, err := lintPath(c.Context, name)
		if err == nil && c.Bool("fix") {
			if err = u.mend(findings); err == nil {
				findings, err = lintPath(c.Context, name)
			}
		}
		if err != nil {
			return nil, err
		}
		all = append(all, findings...)
	}
	return all, nil
}

// lintObjects lints the index or a commit. Paths are from the repository's root.
func lintObjects(c *cli.Context, repo *gitops.Repo) (recipe.Diagnostics, error) {
	var names []string
	for _, name := range c.Args().Slice() {
		if filepath.IsAbs(name) {
			name = fromHere(name)
		}
		names = append(names, path.Join(repo.Prefix, filepath.ToSlash(name)))
	}
	if c.Bool("staged") {
		findings, err := hooks.Staged(repo, names)
		return within(findings, names), err
	}
	commit, err := repo.Resolve(c.String("rev"))
	if err != nil {
		return nil, err
	}
	tree := repo.Tree(commit.Tree)
	if len(names) == 0 {
		names = []string{repo.Prefix}
	} else if i := slices.IndexFunc(names, func(name string) bool { _, err := tree.Lstat(name); return err != nil }); i >= 0 {
		return nil, fmt.Errorf("commit %s has no %s\nName a project's directory or one of its files.", commit.ID.Short(), names[i])
	}
	var all recipe.Diagnostics
	for _, name := range names {
		for dir := name; ; dir = path.Dir(dir) {
			findings, err := release.LintTree(repo, tree, commit.ID, dir, nil)
			if err == nil {
				all = append(all, below(dir, findings)...)
				break
			}
			if dir == "." || !errors.Is(err, recipe.ErrNotFound) && !recipe.Absent(err) {
				return nil, fmt.Errorf("commit %s: %w", commit.ID.Short(), err)
			}
		}
	}
	return all, nil
}

// lintPath lints something on disk. Paths are ones that the user can open.
func lintPath(ctx context.Context, name string) (recipe.Diagnostics, error) {
	t, err := findTarget(name)
	switch info, statErr := os.Stat(name); {
	case statErr != nil:
		return nil, err
	case err == nil && !t.alone:
		findings, err := release.LintDirectory(ctx, t.dir)
		return below(t.dir, findings), err
	case info.IsDir():
		return lintBelow(ctx, name, err)
	}
	// A recipe under another name is not the project's. Any other file is judged as part of it, if lint looks at it there.
	if t, notFound := projectAround(filepath.Dir(name)); notFound == nil && !recipe.IsINI(name) {
		findings, err := release.LintDirectory(ctx, t.dir)
		if findings = within(below(t.dir, findings), []string{fromHere(absolute(name))}); err != nil || len(findings) > 0 || !lint.Reads(name) {
			return findings, err
		}
	}
	if !lint.Reads(name) {
		return nil, err
	}
	// A manifest may name files in the directories above it.
	root := filepath.VolumeName(absolute(name)) + string(filepath.Separator)
	findings, err := lint.File(os.DirFS(root), filepath.ToSlash(absolute(name)[len(root):]))
	for i, d := range findings {
		if findings[i].Path = filepath.Join(root, d.Path); findings[i].Path == absolute(name) {
			findings[i].Path = name
		} else {
			findings[i].Path = fromHere(findings[i].Path)
		}
	}
	return findings, err
}

// lintBelow lints the Flatpak manifests in a directory that has no recipe, and the projects below it.
func lintBelow(ctx context.Context, dir string, notFound error) (recipe.Diagnostics, error) {
	projects := []string{"."}
	if repo, err := gitops.Open(ctx, dir); err == nil {
		defer repo.Close()
		names, err := repo.WorkFiles()
		if err != nil {
			return nil, err
		}
		projects = append(projects, release.Projects(names)...)
	}
	var all recipe.Diagnostics
	for i, project := range projects {
		project = filepath.Join(dir, project)
		if _, err := recipe.Find(os.DirFS(project)); err != nil && i > 0 {
			continue
		}
		findings, err := release.LintDirectory(ctx, project)
		if errors.Is(err, recipe.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		all, notFound = append(all, below(project, findings)...), nil
	}
	return all, notFound
}

// below puts dir before the paths of findings.
func below(dir string, findings recipe.Diagnostics) recipe.Diagnostics {
	for i, d := range findings {
		findings[i].Path = filepath.ToSlash(filepath.Join(dir, d.Path))
	}
	return findings
}

// within keeps the findings in the named files and directories; with no names, all.
func within(findings recipe.Diagnostics, names []string) recipe.Diagnostics {
	return slices.DeleteFunc(findings, func(d recipe.Diagnostic) bool {
		return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool {
			return name == "." || strings.HasPrefix(d.Path+"/", name+"/") || fromHere(absolute(d.Path)) == name
		})
	})
}

func absolute(name string) string {
	abs, _ := filepath.Abs(name) // Without a current directory, the name must do.
	return cmp.Or(abs, name)
}

// mend makes the safe edits in the files of findings.
func (u *ui) mend(findings recipe.Diagnostics) error {
	done := map[string]bool{}
	for _, d := range findings {
		if !d.Fixable() || done[d.Path] {
			continue
		}
		done[d.Path] = true
		mended, err := release.Mend(d.Path)
		if err != nil {
			return err
		}
		for _, m := range mended {
			fmt.Fprintln(u.stderr, tame(fmt.Sprintf("%s:%d: fixed: %s [%s]", m.Path, m.Line, m.Message, m.Rule)))
		}
	}
	return nil
}
