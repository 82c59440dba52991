package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

// buildJSON is what "build --json" prints. Scripts rely on these names and types.
type buildJSON struct {
	Files []builtJSON `json:"files"`
}

type builtJSON struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
}

func buildReport(files []release.File) buildJSON {
	report := buildJSON{[]builtJSON{}}
	for _, f := range files {
		report.Files = append(report.Files, builtJSON(f))
	}
	return report
}

func buildCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "build", ArgsUsage: "[REV]",
		Usage:       "write a commit's archives and SHA256SUMS",
		Description: "Builds from the commit REV (default HEAD), never from the work tree. Needs no key, tag or URL.",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name: "output", Aliases: []string{"o"}, Usage: "write to `DIR`", DefaultText: "dist in the project",
			},
			&cli.StringFlag{Name: "only", Usage: "build one `KIND` of archive: xo, source or binary"},
			archFlag(), jsonFlag(),
		},
		Action: func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			if only := c.String("only"); c.IsSet("only") && !slices.Contains(flagValues["--only"], only) {
				return usagef(c, "--only takes xo, source or binary, not %q", only)
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				files, err := release.Build(c.Context, repo, release.BuildOptions{
					Rev: c.Args().First(), Dir: c.String("output"), Only: c.String("only"),
					Arches: c.StringSlice("arch"), Secrets: ui.secrets, Log: ui.log(),
				})
				for i := 0; i < len(files) && !c.IsSet("output"); i++ {
					files[i].Path = fromHere(files[i].Path)
				}
				if c.Bool("json") && err == nil {
					return printJSON(ui, buildReport(files))
				} else if c.Bool("json") {
					return err
				}
				for _, f := range files {
					ui.printf("%s", f.Path)
				}
				return err
			})
		},
	}
}
