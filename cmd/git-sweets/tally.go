package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops/hint"
	"git-sweets/release"
)

// attemptJSON is an item of what "install --json" and "update --json" print. Scripts rely on these names and types.
type attemptJSON struct {
	Name string `json:"name"`
	Feed string `json:"feed"`
	Dir  string `json:"dir"`
	// State is changed, available, unchanged, missing or failed.
	State        string               `json:"state"`
	Version      string               `json:"version"`
	Replaces     string               `json:"replaces"`
	Held         bool                 `json:"held"`
	Launchers    []string             `json:"launchers"`
	Dependencies []release.Dependency `json:"dependencies"`
	Unmet        []string             `json:"unmet"`
	Kept         string               `json:"kept"`
	Problem      string               `json:"problem"`
}

// tally reports the projects of an install or an update as they are done, and then what is left for the user.
type tally struct {
	ui            *ui
	asJSON, check bool
	show          func(release.Attempt)
	items         []attemptJSON
	failed        int
	// offPath is the launchers' directory if PATH lacks it.
	offPath  string
	packages []string
}

func (u *ui) newTally(c *cli.Context, show func(release.Attempt)) *tally {
	return &tally{ui: u, asJSON: c.Bool("json"), check: c.Bool("check"), show: show, items: []attemptJSON{}}
}

// hasNews reports whether a project or one of its dependencies has changed, or would.
func hasNews(done *release.Installed) bool {
	isNew := func(d release.Dependency) bool { return d.Changed }
	return done != nil && (done.Changed || slices.ContainsFunc(done.Dependencies, isNew))
}

func (t *tally) add(a release.Attempt) {
	done := cmp.Or(a.Installed, &release.Installed{Name: a.Name, Feed: a.Feed, Dir: a.Dir, Version: a.Had})
	item := attemptJSON{
		Name: done.Name, Feed: done.Feed, Dir: done.Dir, State: "unchanged", Version: done.Version,
		Replaces: done.Replaced, Held: a.Held, Launchers: orEmpty(done.Launchers),
		Dependencies: orEmpty(done.Dependencies), Unmet: orEmpty(done.Unmet), Kept: done.Kept,
	}
	switch {
	case a.Err != nil:
		item.State, item.Problem, t.failed = "failed", hint.Problem(a.Err), t.failed+1
		t.ui.fail(fmt.Errorf("%s: %w", a.Name, a.Err))
	case a.Missing:
		item.State = "missing"
	case hasNews(done) && t.check:
		item.State = "available"
	case hasNews(done):
		item.State = "changed"
	}
	if t.items = append(t.items, item); a.Err == nil && !t.asJSON {
		t.show(a)
	}
	for _, need := range done.Unmet {
		t.ui.warn("unmet dependency: " + need)
	}
	if t.packages = append(t.packages, done.Packages...); done.OffPath && (a.Had == "" || done.Changed) {
		t.offPath = filepath.Dir(done.Launchers[0])
	}
}

// finish is given the error that has ended the work, if any.
func (t *tally) finish(err error) error {
	if command := release.PackageCommand(t.packages); command != "" {
		t.ui.message("hint", "Install the missing packages with: "+command)
	}
	if t.asJSON && (err == nil || len(t.items) > 0) {
		err = cmp.Or(err, printJSON(t.ui, t.items))
	} else if t.offPath != "" {
		t.ui.printf("%s is not on PATH. Add it in your shell's profile:\n  export PATH=%s:\"$PATH\"",
			t.offPath, shellWord(t.offPath))
	}
	if err == nil && t.failed > 0 {
		if len(t.items) == 1 {
			return errReported
		}
		return fmt.Errorf("%d of %s failed", t.failed, count(len(t.items), "project"))
	}
	return err
}
