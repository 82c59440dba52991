// Package installer writes a program's install.sh, for users who have neither git-sweets nor Zero Install.
//
// The script has the best version for each kind of machine, with its checksums and launchers. It
// says nothing of any other feed, which could change without it, so it refuses a program that needs one.
package installer

import (
	"bytes"
	"cmp"
	_ "embed"
	"slices"
	"strings"
	"sync"
	"text/template"

	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
)

//go:embed install.sh
var source string

var scriptTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"quote": shell.QuotePublished}).Parse(source))
})

// Program is what a script is to install.
type Program struct {
	Feed    *feed.Feed
	Choices []Choice
	// Path is that of the site's copy of a file, or "".
	Path func(feed.File) string
	// Keys are given only for git-sweets itself. The script then has that install the feed, and demand one of them.
	Keys []string
}

// Choice is the best implementation for its kind of machine.
type Choice struct {
	feed.Implementation
	Release feed.Release
	// Rating is lower for a better stability.
	Rating int
}

// Script is an install.sh. Its Text is nil for a project that has no command.
type Script struct {
	Text []byte
	// Installs is false if all that it can do is to say why it cannot.
	Installs bool
}

// values are those of the template.
type values struct {
	Mark, Context, Feed string
	Keys                []string
	Cases               []machineCase
	// Machines lists those that have a case, and SuitsAll is set if the last case is for every machine.
	Machines string
	SuitsAll bool
}

// Write makes a program's script.
func Write(p Program) (Script, error) {
	v := values{Mark: catalog.Mark, Context: site.ContextOf(p.Feed.URI()), Feed: p.Feed.URI(), Keys: p.Keys}
	var script Script
	var machines []string
	for _, c := range bestFirst(p.Choices) {
		pattern := strings.Join(platform.UnamePatterns(c.Arch), " | ")
		if pattern == "" || v.SuitsAll || len(launcher.Commands(c.Usage())) == 0 {
			continue
		}
		made, err := p.caseFor(c)
		if made.Pattern = pattern; err != nil {
			made.Refusal = v.Context + " " + c.Release.Name() + " cannot be installed by this script: " + err.Error() +
				". With git-sweets, run: git sweets install " + shell.QuotePublished(v.Feed)
		}
		v.Cases, v.SuitsAll, machines = append(v.Cases, made), pattern == "*-*", append(machines, c.Arch)
		script.Installs = script.Installs || err == nil
	}
	if len(v.Cases) == 0 || v.Context == "" {
		return Script{}, nil
	}
	v.Machines = strings.Join(slices.Sorted(slices.Values(machines)), ", ")
	var text bytes.Buffer
	err := scriptTemplate().Execute(&text, v)
	script.Text = text.Bytes()
	return script, err
}

// bestFirst orders choices as install does, since the first that fits a machine is taken.
func bestFirst(choices []Choice) []Choice {
	return slices.SortedFunc(slices.Values(choices), func(a, b Choice) int {
		return cmp.Or(a.Rating-b.Rating, version.Compare(b.Release.Version, a.Release.Version),
			breadth(a.Arch)-breadth(b.Arch), strings.Compare(a.Arch, b.Arch))
	})
}

// breadth is higher for an architecture that fits more machines. The system counts before the CPU.
func breadth(arch string) (n int) {
	patterns := platform.UnamePatterns(arch)
	if len(patterns) > 0 && strings.HasPrefix(patterns[0], "*") {
		n += 100
	}
	if len(patterns) > 0 && strings.HasSuffix(patterns[0], "*") {
		n += 10
	}
	return n + len(patterns)
}
