package project

import (
	"strings"
	"testing"

	"git-sweets/gitops"
)

func TestSummarise(t *testing.T) {
	const person = "A Maintainer <a@example.org>"
	// Each commit is AUTHOR|SUBJECT, or a subject of that person's.
	for _, c := range []struct {
		commits []string
		want    string
	}{
		{[]string{
			"Translated using Weblate (German)", "Fix the Weblate settings",
			"Weblate <noreply@weblate.org>|Update translation files", "Developer <dev@weblate.org>|Fix a crash",
			"Pootle daemon <pootle@example.org>|Add Aymara", "Translate the help page",
			"Commit from Sugar Labs: Translation System by user x.: 9 of 9 messages translated (0 fuzzy).",
			"dependabot[bot] <1@example.org>|Bump the npm group with 2 updates",
			"Renovate Bot <bot@example.org>|Lock file maintenance", "Bump timeout from 5 to 10", "",
		}, "Fix the Weblate settings; Fix a crash; Translate the help page; Bump timeout from 5 to 10; " +
			"Commit 0000000000, with no message; Update translations (4 commits); Update dependencies (2 commits)"},
		{[]string{"Bump a from 1 to 2", "build(deps): bump b from 1 to 2", "Bump c from 1.0 to 1.1 (#4)"},
			"Update dependencies (3 commits)"},
		{[]string{"Fix", "Fix", "New translations en.json (French)"}, "Fix; Update translations (1 commit)"},
	} {
		var commits []gitops.LogEntry
		for _, text := range c.commits {
			author, subject, named := strings.Cut(text, "|")
			if !named {
				author, subject = person, text
			}
			commits = append(commits, gitops.LogEntry{Author: author, Subject: subject})
		}
		if got := strings.Join(summarise(commits), "; "); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}
