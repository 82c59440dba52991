package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

func initCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "init", Usage: "prepare a project for releases",
		Description: "Writes a recipe if there is none, " +
			"records the publishing settings in it, installs the hooks and offers\n" +
			"to make a key. It keeps to the style of the existing tags, and fills in version_files.\n" +
			"It commits nothing.",
		Flags: append(siteFlags(),
			&cli.StringFlag{
				Name: "ci",
				Usage: "write or update a workflow that releases on a tag, " +
					"for `SERVICE`: github, gitlab, forgejo or codeberg",
			},
			&cli.BoolFlag{Name: "no-hooks", Usage: "install no git hooks"}),
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			}
			if ci := c.String("ci"); c.IsSet("ci") && !slices.Contains(flagValues["--ci"], ci) {
				return usagef(c, "--ci takes github, gitlab, forgejo or codeberg, not %q", ci)
			}
			return inRepository(c, func(repo *gitops.Repo) error { return ui.initProject(c, repo) })
		},
	}
}

func (u *ui) initProject(c *cli.Context, repo *gitops.Repo) error {
	dir := "."
	if t, err := projectAround("."); err == nil {
		dir = t.dir
	}
	commit, modified := programCommit()
	setup, err := release.InitCI(repo, dir, settings(c), release.CI{Service: c.String("ci"), Commit: commit})
	if err != nil {
		return err
	}
	for line := range strings.Lines(setup.Warnings) {
		u.warn(strings.TrimSpace(line))
	}
	u.noteAbsentFields(c.Context, dir)
	var next []string
	switch {
	case setup.Created:
		u.printf("Wrote %s from what the repository shows; look it over", setup.Recipe)
	case setup.Changed:
		u.printf("Recorded the publishing settings in %s", setup.Recipe)
	default:
		u.printf("%s needs no change", setup.Recipe)
	}
	written := ""
	if setup.Changed {
		written = " " + shellWord(setup.Recipe)
	}
	if setup.Workflow != "" {
		written += " " + shellWord(fromHere(setup.Workflow))
	}
	if c.IsSet("ci") {
		u.printWorkflow(setup, modified)
	}
	if !c.Bool("no-hooks") {
		shared, err := u.installHooks(repo)
		if err != nil {
			return err
		}
		for _, file := range shared {
			written += " " + shellWord(file)
		}
	}
	if setup.Ignored {
		written = " -f" + cmp.Or(written, " "+shellWord(setup.Recipe))
	}
	if written != "" {
		next = append(next, "git add"+written+" && git commit -m 'Prepare for releases'")
	}
	if _, _, err := release.FindKey(c.Context, repo.Config(), u.secrets); errors.Is(err, release.ErrNoKey) {
		if !u.confirm("There is no signing key. Make one now?") {
			next = append(next, "git sweets key generate")
		} else if err := u.makeKey(repo.Config(), release.KeyOptions{}); err != nil {
			return err
		}
	}
	if setup.URL == "" {
		again := "git sweets init --url https://example.org/where/the/site/is/served/"
		if c.IsSet("ci") {
			again += " --ci " + c.String("ci")
		}
		next = append([]string{again}, next...)
	} else {
		u.printf("The site's address is %s", setup.URL)
	}
	bump := ""
	if setup.Tagged {
		bump = " --bump"
	}
	if c.IsSet("ci") {
		next = append(next, "git sweets tag"+bump+" && git push --follow-tags")
	} else {
		next = append(next, "git sweets release"+bump)
	}
	u.printf("\nNext:\n  %s", strings.Join(next, "\n  "))
	return nil
}

// noteAbsentFields names the optional fields that the recipe lacks, which a release does not.
func (u *ui) noteAbsentFields(ctx context.Context, dir string) {
	findings, _ := release.LintDirectory(ctx, dir) // A project that cannot be linted can still be set up.
	for _, d := range below(dir, findings) {
		if d.Rule == recipe.RuleRecommended {
			u.printDiagnostic(d)
		}
	}
}

// printWorkflow is told whether this program was built with uncommitted changes.
func (u *ui) printWorkflow(setup release.Setup, modified bool) {
	if setup.Workflow == "" {
		u.printf("The workflow is left as it is. In the service's settings:")
	} else {
		u.printf("Wrote %s. In the service's settings:", fromHere(setup.Workflow))
	}
	for line := range strings.SplitSeq(setup.Todo, "\n") {
		u.printf("  %s", line)
	}
	if modified && setup.Workflow != "" {
		u.warn("this git-sweets was built with uncommitted changes, which the workflow will not have")
	}
}
