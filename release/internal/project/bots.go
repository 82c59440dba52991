package project

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// chore is routine work that tools commit, and that the notes give one line.
type chore struct {
	line string
	// author matches the tools' accounts. subject matches what they write under a person's name.
	author, subject func() *regexp.Regexp
	// usual is how many such subjects it takes to show that no person wrote them.
	usual int
}

var chores = []chore{
	{
		line: "Update translations", usual: 1,
		author: lazy.Regexp(`(?i)^(hosted )?weblate\b|<(noreply[\w-]*|hosted)@weblate\.org>|^pootle |<(neo)?pootle@|` +
			`^crowdin bot |^transifex[ -]|^translatewiki\.net |^translation updater bot |^launchpad translations `),
		subject: lazy.Regexp(`^(\w+(\(\w+\))?: )?(` +
			`(Added translation|Deleted translation|Translated) using Weblate\b|Translations update from .*Weblate|` +
			`Commit from .*(Translation System|Pootle) by user |New Crowdin (updates|translations)|` +
			`New translations \S+ \(.+\)$|Translate \S+\.\w+ in [a-z]{2,3}(_\w+)?$|` +
			`Localisation updates from https?://translatewiki|Launchpad automatic translations update)`),
	},
	{
		line: "Update dependencies", usual: 3,
		author: lazy.Regexp(`(?i)^(dependabot(-preview)?|renovate|pre-commit-ci|greenkeeper|depfu|snyk|pyup)` +
			`(\[bot\]|[ -]bot)? <|^scala steward <`),
		subject: lazy.Regexp(`^(?i:(chore|build|fix|ci)\(deps(-dev)?\): (bump|update) )|` +
			`^Bump \S+ from v?\d\S* to v?\d\S*( in /\S*)?( \(#\d+\))?$`),
	},
}

// summarise gives each of a person's commits a line, and then each kind of chore.
func summarise(commits []gitops.LogEntry) []string {
	var folded []string
	for _, c := range chores {
		alike := 0
		for _, commit := range commits {
			if c.subject().MatchString(commit.Subject) && !c.author().MatchString(commit.Author) {
				alike++
			}
		}
		before := len(commits)
		commits = slices.DeleteFunc(commits, func(commit gitops.LogEntry) bool {
			return c.author().MatchString(commit.Author) || alike >= c.usual && c.subject().MatchString(commit.Subject)
		})
		if n := before - len(commits); n == 1 {
			folded = append(folded, c.line+" (1 commit)")
		} else if n > 1 {
			folded = append(folded, fmt.Sprintf("%s (%d commits)", c.line, n))
		}
	}
	var lines []string
	for _, commit := range commits {
		lines = append(lines, cmp.Or(message.OneLine(commit.Subject), "Commit "+commit.ID.Short()+", with no message"))
	}
	return append(slices.Compact(lines), folded...)
}
