package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func releaseCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "release", ArgsUsage: "[VERSION]",
		Usage: "build, sign, tag and publish a version",
		Description: "Builds the archives from HEAD, adds them to the signed feed on the site branch, and pushes\n" +
			"the branch, the tag and the site together. Run again, it finishes whatever is left. With VERSION or\n" +
			"--bump, it first commits the new version, and an entry in NEWS or CHANGELOG.md if there is one.",
		Flags: slices.Concat(versionFlags(), []cli.Flag{
			&cli.StringFlag{Name: "tag", Usage: "release the existing tag `TAG` instead of HEAD"},
			&cli.BoolFlag{Name: "all-tags", Usage: "release every version tag that is not on the site"},
			&cli.StringFlag{
				Name: "stability", Usage: "rate the version `S`: stable, testing, developer, buggy or insecure",
				DefaultText: "the recipe's, but at most testing for a pre-release",
			},
			archFlag(),
			&cli.BoolFlag{Name: "site-only", Usage: "publish a copy on the site, and make and push no tag or branch"},
			newSourceFlag(),
			&cli.StringFlag{Name: "adopt-from", Usage: "start the feed from another tool's, in `FILE`"},
			jsonFlag(),
		}, publishingFlags()),
		Action: func(c *cli.Context) error {
			chosen, err := versioning(c)
			if err != nil {
				return err
			}
			options := release.Options{
				Publishing: ui.publishing(c), Versioning: chosen, Tag: c.String("tag"),
				AllTags: c.Bool("all-tags"), Arches: c.StringSlice("arch"),
				SiteOnly: c.Bool("site-only"), NewSource: c.StringSlice("new-source"),
			}
			if c.IsSet("tag") && (options.Tag == "" || options.AllTags) ||
				(c.IsSet("tag") || options.AllTags) && chosen.Version+string(chosen.Bump) != "" {
				return usagef(c, "give one of VERSION, --bump, --tag TAG and --all-tags")
			}
			if options.Stability, err = stability(c); err != nil {
				return err
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				result, err := release.Release(c.Context, repo, options)
				if err == nil && c.Bool("json") {
					return printJSON(ui, releaseReport(result, options.DryRun))
				} else if result != nil {
					ui.printSkipped(result.Skipped, c.Bool("json"))
				}
				if err == nil {
					ui.printRelease(result, options.Publishing)
				}
				return err
			})
		},
	}
}

// printSkipped keeps standard output clear if that is for JSON.
func (u *ui) printSkipped(tags []release.Skipped, asJSON bool) {
	for _, s := range tags {
		if asJSON {
			u.message("note", "skipped "+s.Tag+": "+s.Reason)
		} else {
			u.printf("Skipped %s: %s", s.Tag, s.Reason)
		}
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
		case result.Postponed:
			u.printf("Prepared %s %s (%s), which is not on the site yet", result.Name, v.Version, v.Stability)
		default:
			u.printf("Released %s %s (%s)", result.Name, v.Version, v.Stability)
		}
		if v.Tag == "" {
			u.printf("  commit   %.10s", v.Commit)
		} else {
			u.printf("  tag      %s at %.10s", v.Tag, v.Commit)
		}
		for _, f := range v.Files {
			u.printf("  archive  %s (%s)", f.Path, release.Size(f.Size))
			if strings.HasSuffix(f.Path, ".xo") {
				bundle = f.Path
			}
		}
	}
	for _, v := range result.Pruned {
		u.printf("  prune    %s", v.Version)
	}
	u.printOutcome(result.Outcome, options)
	if options.DryRun || result.Postponed {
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
	u.printf("Install it with:\n  git sweets install %s", shellWord(result.Feed))
	// Zero Install can start an activity, but puts nothing in Sugar.
	if result.Activity {
		return
	}
	verb := "download --command="
	if result.Runnable {
		verb = "run"
	}
	u.printf("or with:\n  0install %s %s", verb, shellWord(result.Feed))
}
