package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"git-sweets/release"
)

// verdictJSON is an item of what "verify --json" prints. Scripts rely on these names and types.
type verdictJSON struct {
	Feed    string   `json:"feed"`
	OK      bool     `json:"ok"`
	Signers []string `json:"signers"`
	// Pinned is false if the key was taken on the site's own word.
	Pinned   bool     `json:"pinned"`
	Versions int      `json:"versions"`
	Archives int      `json:"archives"`
	Problems []string `json:"problems"`
	Notes    []string `json:"notes"`
}

func verifyCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "verify", ArgsUsage: "[FEED|SITE]", Before: spareMemory,
		Usage: "check a published feed and everything it names",
		Description: "Checks the signature, the uri, the tags, " +
			"and every archive's size, checksum and digest. The argument is a\n" +
			"feed's file or URL, a site's directory or URL, " +
			"or a git repository's path or URL; by default, this project's site.",
		Flags: []cli.Flag{
			&cli.StringSliceFlag{
				Name: "key", Usage: "demand a signature by `KEY`: a public key's file or its fingerprint (repeatable)",
			},
			&cli.BoolFlag{Name: "signature-only", Usage: "check the feed's signature, and fetch no archive"},
			&cli.BoolFlag{
				Name: "rebuild", Usage: "build each version again from its tag, " +
					"running its recipe's commands, and compare",
			},
			branchFlag(), jsonFlag(),
		},
		Action: func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			if c.Bool("rebuild") && c.Bool("signature-only") {
				return usagef(c, "choose one of --signature-only and --rebuild")
			}
			verdicts, err := release.Verify(c.Context, release.VerifyOptions{
				Target: c.Args().First(), Keys: c.StringSlice("key"), SignatureOnly: c.Bool("signature-only"),
				Settings: settings(c), Secrets: ui.secrets, Rebuild: c.Bool("rebuild"), Log: ui.log(),
			})
			items := []verdictJSON{}
			for _, v := range verdicts {
				items = append(items, verdictJSON{
					v.Feed, len(v.Problems) == 0, orEmpty(v.Signers), v.Pinned, v.Versions, v.Files,
					orEmpty(v.Problems), orEmpty(v.Notes),
				})
				for _, problem := range v.Problems {
					ui.message("error", problem)
					err = errReported
				}
				if !c.Bool("json") {
					ui.printVerdict(v, c.Bool("signature-only"))
				}
			}
			if c.Bool("json") && (err == nil || len(items) > 0) {
				return cmp.Or(printJSON(ui, items), err)
			}
			return err
		},
	}
}

func (u *ui) printVerdict(v release.Verdict, signatureOnly bool) {
	switch {
	case len(v.Problems) > 0:
		u.printf("%s: FAILED, with %s", v.Feed, count(len(v.Problems), "problem"))
	case signatureOnly:
		u.printf("%s: OK, the signature is good", v.Feed)
	default:
		u.printf("%s: OK, %s and %s", v.Feed, count(v.Versions, "version"), count(v.Files, "archive"))
	}
	for _, signer := range v.Signers {
		u.printf("  signed by %s", signer)
	}
	if !v.Pinned && len(v.Signers) > 0 {
		u.printf("  The key came from the site itself and none was pinned, " +
			"so this does not show who published it. Pin one with --key.")
	}
	for _, note := range v.Notes {
		u.printf("  note: %s", note)
	}
}
