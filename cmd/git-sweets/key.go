package main

import (
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/release"
	"git-sweets/sign"
)

func keyCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "key", Usage: "manage the signing key",
		Subcommands: []*cli.Command{
			{
				Name: "generate", Usage: "make a signing key",
				Description: "Writes a new OpenPGP key to a file that only you can read, " +
					"and never over another. SWEETS_PASSPHRASE\n" +
					"locks it; without that, a terminal is asked.",
				Flags: newKeyFlags(), Action: ui.generateKey,
			},
			{
				Name: "show", Usage: "print the key that would sign",
				Flags: []cli.Flag{
					&cli.BoolFlag{Name: "armor", Usage: "print the public key itself, for gpg --import"},
					signingKeyFlag(),
				},
				Action: ui.showKey,
			},
			rotateCommand(ui),
		},
	}
}

func newKeyFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name: "output", Aliases: []string{"o"}, Usage: "write the key to `FILE`",
			DefaultText: "in your configuration directory",
		},
		&cli.StringFlag{Name: "algorithm", Value: string(sign.Ed25519), Usage: "the key's `KIND`: ed25519 or rsa"},
		&cli.StringFlag{Name: "name", Usage: "the owner's `NAME`", DefaultText: "git's user.name"},
		&cli.StringFlag{Name: "email", Usage: "the owner's `ADDRESS`", DefaultText: "git's user.email"},
	}
}

func newKeyOptions(c *cli.Context) (release.KeyOptions, error) {
	algorithm := sign.Algorithm(strings.ToLower(c.String("algorithm")))
	if algorithm != sign.Ed25519 && algorithm != sign.RSA {
		return release.KeyOptions{}, usagef(c, "--algorithm takes ed25519 or rsa, not %q", algorithm)
	}
	return release.KeyOptions{
		File: c.String("output"), Name: c.String("name"), Email: c.String("email"), Algorithm: algorithm,
	}, atMost(c, 0)
}

func (u *ui) generateKey(c *cli.Context) error {
	options, err := newKeyOptions(c)
	if err != nil {
		return err
	}
	config, err := gitops.CurrentConfig(c.Context)
	if err != nil {
		return err
	}
	return u.makeKey(config, options)
}

func (u *ui) makeKey(config gitops.Config, options release.KeyOptions) error {
	key, file, err := release.GenerateKey(config, u.secrets, options)
	if err != nil {
		return err
	}
	u.printf("Made the key %s\n  in %s\nKeep a copy somewhere safe: your users will trust this key and no other.",
		key, file)
	inUse, _, err := release.FindKey(u.ctx, config, u.secrets)
	if err != nil || inUse.Fingerprint() != key.Fingerprint() {
		u.message("note", "releases are not signed with it until you run: git config sweets.key "+
			shellWord(absolute(file)))
	}
	return nil
}

func (u *ui) showKey(c *cli.Context) error {
	if err := atMost(c, 0); err != nil {
		return err
	}
	config, err := gitops.CurrentConfig(c.Context)
	if err != nil {
		return err
	}
	key, where, err := release.FindKey(c.Context, config, u.signing(c))
	if err != nil {
		return err
	}
	if c.Bool("armor") {
		public, err := key.Armoured()
		if err == nil {
			_, err = u.stdout.Write(public)
		}
		return err
	}
	name, email := key.Owner()
	if email != "" {
		name += " <" + email + ">"
	}
	expires := "never"
	if end := key.Expiry(); !end.IsZero() {
		expires = end.UTC().Format(time.DateOnly)
	}
	u.printf("fingerprint  %s\nowner        %s\nexpires      %s\nsource       %s",
		key.Fingerprint(), name, expires, where)
	return nil
}
