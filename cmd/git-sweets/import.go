package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release"
)

// importJSON is what "import --json" prints. Scripts rely on these names and types.
type importJSON struct {
	Site    string         `json:"site"`
	DryRun  bool           `json:"dry_run"`
	Imports []importedJSON `json:"imports"`
	// Pushed has the refs that were sent, or would be.
	Pushed  []string              `json:"pushed"`
	Mirrors []release.MirrorState `json:"mirrors"`
}

type importedJSON struct {
	Source       string           `json:"source"`
	Status       release.Standing `json:"status"`
	ID           string           `json:"id"`
	Name         string           `json:"name"`
	Version      string           `json:"version"`
	Stability    string           `json:"stability"`
	NeedsPython2 bool             `json:"needs_python2"`
	Warnings     []string         `json:"warnings"`
	Error        string           `json:"error"`
}

func importCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "import", ArgsUsage: "SOURCE...", Before: spareMemory,
		Usage: "sign other people's activities onto your site",
		Description: "SOURCE is the path or URL of a .xo, of a folder of them, " +
			"of a page with Sugar's update microformat, or\n" +
			"of an activity's git repository. All land in one commit, and a second run adds only what is new.\n" +
			"A source that fails does not stop the rest, and makes the exit status 1. " +
			"Any git repository can hold the site.",
		Flags: append([]cli.Flag{
			&cli.StringSliceFlag{
				Name: "from", Usage: "also import the sources in `FILE`, one on each line (repeatable)",
			},
			&cli.StringFlag{
				Name: "stability", Usage: "rate the new versions `S`: stable, testing, developer, buggy or insecure",
				DefaultText: "each activity's own, or else testing",
			},
			&cli.BoolFlag{Name: "build", Usage: "run the commands in the repositories' recipes"},
			newSourceFlag(), jsonFlag(),
		}, publishingFlags()...),
		Action: func(c *cli.Context) (err error) {
			options := release.ImportOptions{
				Publishing: ui.publishing(c), Sources: c.Args().Slice(), Lists: c.StringSlice("from"),
				Build: c.Bool("build"), NewSource: c.StringSlice("new-source"),
			}
			if len(options.Sources)+len(options.Lists) == 0 {
				return usagef(c, "name a source, as in: git sweets import Maze-32.xo")
			} else if options.Stability, err = stability(c); err != nil {
				return err
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				library, err := release.Import(c.Context, repo, options)
				if err != nil {
					return err
				}
				if c.Bool("json") {
					err = printJSON(ui, importReport(library, options.DryRun))
				} else {
					ui.printImports(library, options.Publishing)
				}
				if slices.ContainsFunc(library.Imports, func(i release.Imported) bool { return i.Err != nil }) {
					return cmp.Or(err, errReported)
				}
				return err
			})
		},
	}
}

func importReport(library *release.Library, dryRun bool) importJSON {
	report := importJSON{library.Feed, dryRun, []importedJSON{}, pushedRefs(library.Outcome), orEmpty(library.Mirrors)}
	for _, i := range library.Imports {
		each := importedJSON{
			i.Source, i.Standing, i.ID, i.Name, i.Version, i.Stability, i.NeedsPython2, orEmpty(i.Warnings), "",
		}
		if i.Err != nil {
			each.Error = hint.Problem(i.Err)
		}
		report.Imports = append(report.Imports, each)
	}
	return report
}

// printImports puts the failures last, where they do not scroll away.
func (u *ui) printImports(library *release.Library, options release.Publishing) {
	counts := map[release.Standing]int{}
	verb := "Imported"
	if options.DryRun {
		verb = "Would import"
	}
	for _, i := range library.Imports {
		if counts[i.Standing]++; i.Standing != release.Added {
			continue
		}
		remarks := i.Stability
		if i.NeedsPython2 {
			remarks += ", needs Python 2"
		}
		u.printf("%s %s %s (%s) from %s", verb, i.Name, i.Version, remarks, i.Source)
		for _, warning := range i.Warnings {
			u.message("warning", i.Source+": "+warning)
		}
	}
	for _, i := range library.Imports {
		if i.Standing == release.LeftOut {
			u.message("note", fmt.Sprintf("%s: version %s is left out, as it was removed or pruned",
				i.Source, i.Version))
		} else if i.Err != nil {
			u.fail(fmt.Errorf("%s: %w", i.Source, i.Err))
		}
	}
	u.printf("New: %d. Already on the site: %d. Left out: %d. Failed: %d.",
		counts[release.Added], counts[release.Present], counts[release.LeftOut], counts[release.Failed])
	if counts[release.Added]+counts[release.Present]+len(library.Pushed) > 0 {
		u.printOutcome(library.Outcome, options)
	}
	if counts[release.Added] > 0 && !options.DryRun {
		u.printf("\nInstall them all with:\n  git sweets install %s --all", shellWord(library.Feed))
	}
}
