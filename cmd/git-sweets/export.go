package main

import (
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
)

func exportCommand(ui *ui) *cli.Command {
	command := func(usage string, forms ...release.Form) *cli.Command {
		return &cli.Command{
			Name: string(forms[0]), Usage: usage,
			Flags: append([]cli.Flag{
				&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to a file in `DIR` instead"},
			}, siteFlags()...),
			Action: func(c *cli.Context) error {
				if err := atMost(c, 0); err != nil {
					return err
				}
				return inRepository(c, func(repo *gitops.Repo) error { return ui.export(c, repo, forms) })
			},
		}
	}
	return &cli.Command{
		Name: "export", Usage: "print the recipe at HEAD in another form",
		Subcommands: []*cli.Command{
			command("print a Flatpak manifest that is pinned to the published source", release.FlatpakForm),
			command("print AppStream metainfo; with --output, write the desktop file too",
				release.AppStreamForm, release.DesktopForm),
			command("print a desktop file", release.DesktopForm),
			command("print the Zero Install feed, unsigned", release.FeedForm),
		},
	}
}

func (u *ui) export(c *cli.Context, repo *gitops.Repo, forms []release.Form) error {
	for _, form := range forms {
		name, data, err := release.Export(c.Context, repo, form, settings(c), u.log())
		if err != nil {
			return err
		}
		if !c.IsSet("output") {
			text := sanitize(string(data))
			if form == release.FlatpakForm {
				text = sanitizeJSON(string(data))
			}
			_, err = io.WriteString(u.stdout, text)
			return err
		}
		name = filepath.Join(c.String("output"), name)
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(name, data, 0o666); err != nil {
			return err
		}
		u.printf("%s", name)
	}
	return nil
}
