package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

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
			archFlag(),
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
				for _, f := range files {
					if !c.IsSet("output") {
						f.Path = fromHere(f.Path)
					}
					ui.printf("%s", f.Path)
				}
				return err
			})
		},
	}
}
