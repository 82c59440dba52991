package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"mvdan.cc/sh/v3/syntax"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

func releaseCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "release", ArgsUsage: "[VERSION]",
		Usage: "build, sign, tag and publish a version",
		Description: "Builds the archives from HEAD, adds them to the signed feed on the site branch, and pushes\n" +
			"the branch, the tag and the site together. Run again, it finishes whatever is left. With VERSION or\n" +
			"--bump, it first commits the new version and an entry in NEWS or CHANGELOG.md.",
		Flags: slices.Concat(versionFlags(), []cli.Flag{
			&cli.StringFlag{Name: "tag", Usage: "release the existing tag `TAG` instead of HEAD"},
			&cli.BoolFlag{Name: "all-tags", Usage: "release every version tag that is not on the site"},
			&cli.StringFlag{Name: "stability", Usage: "rate the version `S`: stable, testing, developer, buggy or insecure", DefaultText: "the recipe's"},
			archFlag(),
			&cli.StringFlag{Name: "adopt-from", Usage: "start the feed from another tool's, in `FILE`"},
		}, publishingFlags()),
		Action: func(c *cli.Context) error {
			chosen, err := versioning(c)
			if err != nil {
				return err
			}
			options := release.Options{Publishing: ui.publishing(c), Versioning: chosen, Tag: c.String("tag"), AllTags: c.Bool("all-tags"), Arch: c.String("arch")}
			if c.IsSet("tag") && (options.Tag == "" || options.AllTags) || (c.IsSet("tag") || options.AllTags) && chosen.Version+string(chosen.Bump) != "" {
				return usagef(c, "give one of VERSION, --bump, --tag TAG and --all-tags")
			}
			if c.IsSet("stability") {
				if options.Stability, err = recipe.ParseStability(c.String("stability")); err != nil {
					return usagef(c, "%v", err)
				}
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				result, err := release.Release(c.Context, repo, options)
				for i := 0; result != nil && i < len(result.Skipped); i++ {
					ui.printf("Skipped %s: %s", result.Skipped[i].Tag, result.Skipped[i].Reason)
				}
				if err == nil {
					ui.printRelease(result, options.Publishing)
				}
				return err
			})
		},
	}
}

func (u *ui) printRelease(result *release.Result, options release.Publishing) {
	bundle := ""
	for _, v := range result.Versions {
		switch {
		case !v.Added && len(result.Pushed) == 0 && !result.Committed:
			u.printf("%s %s (%s) is already released; there is nothing to do.", result.Name, v.Version, v.Stability)
		case !v.Added && len(result.Versions) > 1:
			continue
		case options.DryRun:
			u.printf("Would release %s %s (%s)", result.Name, v.Version, v.Stability)
		default:
			u.printf("Released %s %s (%s)", result.Name, v.Version, v.Stability)
		}
		u.printf("  tag      %s at %.10s", v.Tag, v.Commit)
		for _, f := range v.Files {
			u.printf("  archive  %s (%s)", f.Path, size(f.Size))
			if strings.HasSuffix(f.Path, ".xo") {
				bundle = f.Path
			}
		}
	}
	u.printOutcome(result.Outcome, options)
	if options.DryRun {
		return
	}
	u.printf("")
	if bundle != "" {
		u.printf("In Sugar, open this in Browse:\n  %s", bundle)
	}
	if result.FlatpakRef != "" {
		u.printf("Install the Flatpak with:\n  flatpak install --user --from %s", shellWord(result.FlatpakRef))
	}
	if result.OnlyFlatpak {
		return
	}
	verb := "download --command="
	if result.Runnable {
		verb = "run"
	}
	u.printf("Install it with:\n  0install %s %s", verb, shellWord(result.Feed))
}

// printOutcome ends the report of any command that changes the site.
func (u *ui) printOutcome(o release.Outcome, options release.Publishing) {
	u.printf("  feed     %s", o.Feed)
	u.printf("  key      %s", o.Key)
	label := "pushed"
	if options.DryRun {
		label = "to push"
	}
	for start := 0; start < len(o.Pushed); {
		remote := o.Pushed[start].Remote
		var names []string
		for ; start < len(o.Pushed) && o.Pushed[start].Remote == remote; start++ {
			names = append(names, strings.TrimPrefix(strings.TrimPrefix(o.Pushed[start].Ref, "refs/heads/"), "refs/tags/"))
		}
		u.printf("  %-8s %s to %s", label, list(names, "and"), remote)
	}
	if u.printMirrors(o.Mirrors) {
		u.message("hint", "The site itself is published. Bring the mirrors up to date later with: git sweets mirror push")
	}
	switch {
	case options.DryRun:
		u.printf("This was a dry run: no ref has moved.")
	case o.Remote == "":
		u.printf("There is no remote, so the site is only on the branch %s. Serve it with: git sweets serve", o.Branch)
	case options.NoPush:
		u.printf("Nothing was pushed. Run the command again without --no-push to send it to %s.", o.Remote)
	}
}

// shellWord quotes text for a command that the user will paste.
func shellWord(text string) string {
	if quoted, err := syntax.Quote(text, syntax.LangPOSIX); err == nil {
		return quoted
	}
	return text
}
