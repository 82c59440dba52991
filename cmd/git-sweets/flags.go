package main

import (
	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release"
)

func branchFlag() cli.Flag {
	return &cli.StringFlag{Name: "branch", Usage: "the site is on the branch `NAME`", DefaultText: "sweets"}
}

func tagPatternFlag() cli.Flag {
	return &cli.StringFlag{Name: "tag-pattern", Usage: "name tags by `PATTERN`", DefaultText: "v%(version)s"}
}

func remoteFlag() cli.Flag {
	return &cli.StringFlag{Name: "remote", Usage: "the site is kept on `REMOTE`, a name or a URL"}
}

func mirrorsFlag() cli.Flag {
	return &cli.StringSliceFlag{
		Name:  "mirrors",
		Usage: "the site is also at `MIRROR`: a git remote, or a web address that ends in a slash (repeatable)",
	}
}

func archFlag() cli.Flag {
	return &cli.StringSliceFlag{
		Name: "arch", Usage: "build for `OS-CPU`, as in Linux-aarch64 (repeatable)",
		DefaultText: "the recipe's targets, or else this machine",
	}
}

// projectFlag refuses an empty name, as from an unset variable, since that would mean the project that is here.
func projectFlag() cli.Flag {
	return &cli.StringFlag{
		Name: "project", Usage: "work on the site's project with the id or name `NAME`", DefaultText: "the one here",
		Action: func(c *cli.Context, name string) error {
			if name == "" {
				return usagef(c, "--project is empty")
			}
			return nil
		},
	}
}

func newSourceFlag() cli.Flag {
	return &cli.StringSliceFlag{
		Name: "new-source", Usage: "let the project `ID` come from another source than before (repeatable)",
	}
}

// stability reads that flag, which may be absent.
func stability(c *cli.Context) (recipe.Stability, error) {
	if !c.IsSet("stability") {
		return "", nil
	}
	rating, err := recipe.ParseStability(c.String("stability"))
	if err != nil {
		return "", usagef(c, "%v", err)
	}
	return rating, nil
}

func signingKeyFlag() cli.Flag {
	return &cli.StringFlag{Name: "key", Usage: "sign with `KEY`: a key file or a GnuPG key ID"}
}

// siteFlags are the settings that a recipe can record.
func siteFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "url", Usage: "the site is served at `URL`"},
		remoteFlag(),
		branchFlag(),
		tagPatternFlag(),
	}
}

// publishingFlags are those of every command that changes the site.
func publishingFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.BoolFlag{Name: "dry-run", Usage: "do all the work and print the plan, but move no ref"},
		&cli.BoolFlag{Name: "no-push", Usage: "keep the work local, and contact no remote"},
		&cli.BoolFlag{Name: "adopt", Usage: "accept the feed that is on the site branch, whoever signed it"},
		&cli.StringSliceFlag{Name: "keys", Usage: "allow the key with `FINGERPRINT` to sign the feed (repeatable)"},
		signingKeyFlag(), mirrorsFlag(),
	}, siteFlags()...)
}

// settings reads whichever of the settings' flags the command has.
func settings(c *cli.Context) release.Settings {
	return release.Settings{
		URL: c.String("url"), Remote: c.String("remote"), Branch: c.String("branch"),
		Tag: c.String("tag-pattern"), Keys: c.StringSlice("keys"), Mirrors: c.StringSlice("mirrors"),
	}
}

func (u *ui) signing(c *cli.Context) release.Secrets {
	secrets := u.secrets
	secrets.Flag = c.String("key")
	return secrets
}

func (u *ui) publishing(c *cli.Context) release.Publishing {
	return release.Publishing{
		Settings: settings(c), Secrets: u.signing(c), Log: u.log(),
		DryRun: c.Bool("dry-run"), NoPush: c.Bool("no-push"), Adopt: c.Bool("adopt"), AdoptFrom: c.String("adopt-from"),
		Project: c.String("project"),
	}
}

// inRepository runs work in the current directory's repository.
func inRepository(c *cli.Context, work func(*gitops.Repo) error) error {
	repo, err := gitops.Discover(c.Context)
	if err != nil {
		return err
	}
	defer repo.Close()
	return work(repo)
}

func jsonFlag() cli.Flag { return &cli.BoolFlag{Name: "json", Usage: "print JSON"} }

// withVerbose adds --verbose to a command that may run a recipe's commands.
func (u *ui) withVerbose(command *cli.Command) *cli.Command {
	command.Flags = append(command.Flags, &cli.BoolFlag{
		Name: "verbose", Usage: "show what a recipe's commands print, on standard error", Destination: &u.verbose,
	})
	return command
}
