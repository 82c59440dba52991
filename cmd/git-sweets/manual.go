package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

const manualIntro = "git-sweets reads a project's recipe, builds reproducible archives from a commit, " +
	"signs a Zero Install feed and a tag, and pushes them to a git branch that any static host serves. " +
	"Flags work before and after arguments. Results go to standard output and messages to standard error. " +
	"The exit status is 0 when done, 1 when a check failed or the work could not be done, and 2 for wrong usage."

// entry is a flag or a variable, with what it does.
type entry struct{ name, meaning string }

var environmentTerms = []entry{
	{"SWEETS_SIGNING_KEY", "the signing key: a file, or the armoured key itself"},
	{"SWEETS_PREVIOUS_KEY", "the old key during a rotation, in the same forms"},
	{"SWEETS_PASSPHRASE", "unlocks the key"},
	{"AWS_ACCESS_KEY_ID", "with the other AWS variables, such as AWS_ENDPOINT_URL: how to reach an S3 store"},
	{"SOURCE_DATE_EPOCH", "the time of the archives' files, instead of the commit's"},
	{"NO_COLOR", "switches colour off"},
}

// topic is one command's part of the manual.
type topic struct {
	synopsis, text string
	flags          []entry
}

func topics(path string, commands []*cli.Command) []topic {
	var all []topic
	for _, c := range commands {
		switch {
		case c.Hidden:
		case len(c.Subcommands) > 0:
			all = append(all, topics(path+" "+c.Name, c.Subcommands)...)
		default:
			t := topic{
				synopsis: strings.TrimSpace(path + " " + c.Name + " " + c.ArgsUsage),
				text: strings.Join(strings.Fields(strings.ToUpper(c.Usage[:1])+c.Usage[1:]+". "+c.Description),
					" "),
			}
			for _, flag := range c.Flags {
				if name, meaning, _ := strings.Cut(flag.String(), "\t"); !strings.HasPrefix(name, "--help") {
					name, _, _ = strings.Cut(name, " [ ")
					meaning = strings.NewReplacer(" (default: false)", "", " (default: 0)", "").Replace(meaning)
					t.flags = append(t.flags, entry{strings.Replace(name, "--bump PART", "--bump[=PART]", 1), meaning})
				}
			}
			all = append(all, t)
		}
	}
	return all
}

// manualCommand prints the reference from the commands' own definitions, for docs/commands.md and the man page.
func manualCommand(ui *ui) *cli.Command {
	return &cli.Command{Name: "manual", Hidden: true, Flags: []cli.Flag{&cli.BoolFlag{Name: "roff"}},
		Action: func(c *cli.Context) error {
			if all := topics(c.App.Name, c.App.Commands); c.Bool("roff") {
				fmt.Fprint(ui.stdout, roff(c.App.Usage, all))
			} else {
				fmt.Fprint(ui.stdout, markdown(all))
			}
			return nil
		}}
}

func markdown(all []topic) string {
	text := strings.NewReplacer("*", `\*`, "|", `\|`).Replace
	page := "# Commands\n\n<!-- Made from the program by make docs. -->\n\n" + manualIntro + "\n"
	table := func(heading string, terms []entry) {
		page += "\n| " + heading + " | Meaning |\n|---|---|\n"
		for _, t := range terms {
			page += fmt.Sprintf("| `%s` | %s |\n", t.name, text(t.meaning))
		}
	}
	table("Variable", environmentTerms)
	for _, t := range all {
		if page += fmt.Sprintf("\n## `%s`\n\n%s\n", t.synopsis, text(t.text)); len(t.flags) > 0 {
			table("Flag", t.flags)
		}
	}
	return page
}

func roff(usage string, all []topic) string {
	text := strings.NewReplacer(`\`, `\e`, "-", `\-`).Replace
	page := ".TH GIT-SWEETS 1\n.SH NAME\ngit\\-sweets \\- " + usage +
		"\n.SH SYNOPSIS\n.B git sweets\n.I COMMAND\n.SH DESCRIPTION\n" + text(manualIntro) + "\n.SH COMMANDS\n"
	list := func(terms []entry) {
		for _, t := range terms {
			page += fmt.Sprintf(".TP\n\\fB%s\\fR\n%s\n", text(t.name), text(t.meaning))
		}
	}
	for _, t := range all {
		page += fmt.Sprintf(".SS \"%s\"\n%s\n", text(t.synopsis), text(t.text))
		list(t.flags)
	}
	page += ".SH ENVIRONMENT\n"
	list(environmentTerms)
	return page
}
