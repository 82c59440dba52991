// Package installer writes a program's install.sh, for users who have neither git-sweets nor Zero Install.
//
// For each kind of machine, the script has the checksums and the launchers of the versions that install would choose.
// It takes dependencies only from the same site, since no other's releases would have it written again.
package installer

import (
	"bytes"
	"cmp"
	_ "embed"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"text/template"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/solve"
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

// Program is what a script is to install, with the site that it is on.
type Program struct {
	Feed *feed.Feed
	// Keys are given only for git-sweets itself. The script then has that install the feed, and demand one of them.
	Keys []string
	// Other gives the site's feed at a path, or nil.
	Other func(name string) *feed.Feed
	// Path is that of the site's copy of a file, or "". With OnlyHere, a version that has no copy is passed over.
	Path     func(feed.File) string
	OnlyHere bool
}

// Script is an install.sh. Its Text is nil for a project that has no command.
type Script struct {
	Text []byte
	// Installs is false if all that it can do is to say why it cannot.
	Installs bool
	// Others has the paths of the further feeds that it was made from, or would have been.
	Others []string
}

// values are those of the template.
type values struct {
	Mark, Context, Feed string
	Keys                []string
	Cases               []machineCase
}

// Write makes a program's script.
func Write(p Program) (Script, error) {
	v := values{Mark: catalog.Mark, Context: site.ContextOf(p.Feed.URI()), Feed: p.Feed.URI(), Keys: p.Keys}
	c := newChooser(p)
	var script Script
	// Choosing for one machine may show that a dependency is built for others.
	for i := 0; i < len(c.machines) && v.Context != ""; i++ {
		made, err := c.caseFor(c.machines[i])
		if errors.Is(err, errNoCommand) {
			continue
		} else if err != nil {
			made.Refusal = "it cannot install " + v.Context + ": " + hint.Problem(err)
			if !errors.Is(err, solve.ErrConflict) {
				made.Refusal += ". With git-sweets, run: git sweets install " + shell.QuotePublished(v.Feed)
			}
		}
		v.Cases, script.Installs = append(v.Cases, made), script.Installs || err == nil
	}
	if script.Others = slices.Sorted(maps.Keys(c.others)); len(v.Cases) == 0 {
		return script, nil
	}
	// The shell takes the first case that fits.
	slices.SortFunc(v.Cases, func(a, b machineCase) int {
		return cmp.Or(breadth(a.Machine)-breadth(b.Machine), strings.Compare(a.Machine, b.Machine))
	})
	var text bytes.Buffer
	err := scriptTemplate().Execute(&text, v)
	script.Text = text.Bytes()
	return script, err
}

// breadth is higher for a name that stands for more machines. The system counts before the CPU.
func breadth(machine string) int {
	n := len(platform.UnamePatterns(machine))
	if strings.HasPrefix(machine, "*") {
		n += 100
	}
	if strings.HasSuffix(machine, "*") {
		n += 10
	}
	return n
}

// Machines lists those that have a case. It is "" if one of them is for every machine.
func (v values) Machines() string {
	var all []string
	for _, c := range v.Cases {
		if all = append(all, c.Machine); c.Machine == "*-*" {
			return ""
		}
	}
	return strings.Join(slices.Sorted(slices.Values(all)), ", ")
}
