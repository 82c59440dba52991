package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release"
)

func lintCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "lint", ArgsUsage: "[PATH...]",
		Usage: "report every problem in the recipe and the files that go with it",
		Description: "PATH is a project's directory, its recipe, another of its files, " +
			"a recipe that stands alone, a .xo, or a Zero\n" +
			"Install feed. By default it is the project around the current directory, as it is on disk. " +
			"A file that no rule reads\ndraws a warning. The exit status is 1 if there is an error.",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "staged", Usage: "report what the next commit brings, as the pre-commit hook does"},
			&cli.StringFlag{Name: "rev", Usage: "look at the commit `REV`"},
			&cli.BoolFlag{Name: "strict", Usage: "treat warnings as errors"},
			&cli.BoolFlag{Name: "fix", Usage: "make the edits that are safe, and report the rest"},
			jsonFlag(),
		},
		Action: abandonable(func(c *cli.Context) error {
			if c.Bool("staged") && c.IsSet("rev") || c.Bool("fix") && (c.Bool("staged") || c.IsSet("rev")) {
				return usagef(c, "choose one of --staged, --rev and --fix")
			}
			findings, unread := ui.lint(c)
			if unread != nil && c.Bool("json") {
				return unread
			}
			for i := range findings {
				if c.Bool("strict") {
					findings[i].Severity = recipe.Error
				}
			}
			return cmp.Or(unread, ui.printFindings(findings.Sorted(), c.Bool("json")))
		}),
	}
}

func (u *ui) lint(c *cli.Context) (all recipe.Diagnostics, err error) {
	if c.Bool("staged") || c.IsSet("rev") {
		err = inRepository(c, func(repo *gitops.Repo) error {
			all, err = u.lintObjects(c, repo)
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
		if c.Bool("fix") && release.IsBundle(name) {
			return nil, hint.Errorf("%s is a bundle, which --fix does not change", name).
				Hint("Mend the activity's source, and make the bundle again.")
		}
	}
	// A path that cannot be read does not hide what the others have. The last such error is returned.
	var unread error
	for _, name := range names {
		findings, err := lintPath(c.Context, name)
		if err == nil && len(findings) == 0 && !isChecked(name) {
			u.warnUnchecked(name)
		}
		if err == nil && c.Bool("fix") {
			if err = u.mend(findings); err == nil {
				findings, err = lintPath(c.Context, name)
			}
		}
		if err != nil {
			if unread != nil {
				u.fail(unread)
			}
			unread = err
			continue
		}
		all = append(all, findings...)
	}
	return all, unread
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
			fmt.Fprintln(u.stderr, sanitize(fmt.Sprintf("%s:%d: fixed: %s [%s]", m.Path, m.Line, m.Message, m.Rule)))
		}
	}
	return nil
}
