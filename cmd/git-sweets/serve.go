package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func serveCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "serve", ArgsUsage: "[DIR]",
		Usage:       "serve the site branch over HTTP",
		Description: "Serves the site of the repository at DIR (default: the current one) straight from git objects.",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name: "listen", Value: release.DefaultListen,
				Usage: "listen on `ADDR`; 0.0.0.0:PORT opens it to the network",
			},
			branchFlag(),
		},
		Action: func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			repo, err := gitops.OpenNamed(c.Context, cmp.Or(c.Args().First(), "."))
			if err != nil {
				return err
			}
			defer repo.Close()
			return release.Serve(c.Context, repo, release.ServeOptions{
				Listen: c.String("listen"), Settings: settings(c), Log: ui.log(),
				Ready: func(url string) { ui.printf("Serving %s", url) },
			})
		},
	}
}
