package install

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
)

// plan is all that installing one feed takes. Making it changes no installation.
type plan struct {
	// selection is the main command's, and the first of commands.
	selection
	commands []selection
	main     loaded
	target   target
	// former is the same installation under the name that it had before, or else target.
	former     target
	isActivity bool
	needed     []needed
	asked      asked
	// beside is the dependenciesDir.
	beside string
}

func (o Options) makePlan(ctx context.Context, source string, feeds []loaded) (p plan, err error) {
	if err := o.checkNotRemoved(feeds); err != nil {
		return p, err
	}
	candidates, err := o.choices(feeds)
	if err != nil {
		return p, err
	}
	p.main = feeds[0]
	if p.selection, err = o.solve(ctx, p.main, candidates, "run"); err != nil {
		return p, err
	}
	if p.commands, err = o.solveCommands(ctx, p.main, p.selection); err != nil {
		return p, err
	}
	known, unread := o.receiptsOf(p.main)
	dir, err := o.dirFor(p.main, p.root, known)
	if err := cmp.Or(err, unread); err != nil {
		return p, err
	}
	p.target, p.isActivity = targetAt(dir, p.main.URI(), known), activityName(p.main, p.root) != ""
	p.former = p.target
	for _, other := range known {
		if other.Dir != dir && filepath.Dir(other.Dir) == filepath.Dir(dir) {
			p.former = targetAt(other.Dir, other.uri, known)
		}
	}
	p.asked = asked{source, o.Version, o.Testing, o.NoDeps, "", o.MaxSize}
	if p.asked.Bin, p.beside, err = o.placesFor(p); err != nil {
		return p, err
	}
	if rel, outside := filepath.Rel(dir, p.asked.Bin); outside == nil && filepath.IsLocal(rel) {
		return p, hint.Errorf("the launchers cannot be in %s, which each update replaces", dir).
			Hint("Give another --bin.")
	}
	for i := 0; i < len(p.commands) && err == nil; i++ {
		p.needed, err = o.findNeeded(p.needed, p.commands[i], p.beside)
	}
	return p, err
}

// placesFor returns where a plan's launchers and dependencies go.
// Sugar would look into the latter among its activities.
func (o Options) placesFor(p plan) (bin, beside string, err error) {
	user, isSeen := isForSugar(p.target.dir)
	parent := filepath.Dir(p.target.dir)
	if isSeen {
		parent = user.programs()
	}
	switch before := p.former.receipt.Asked; {
	case o.Bin != "":
		bin, err = filepath.Abs(o.Bin)
	case before != nil && (before.Bin != "" || o.Dir != ""):
		bin = before.Bin
	case o.Dir == "":
		bin = user.bin()
	}
	return bin, filepath.Join(parent, dependenciesDir), err
}

func isSameDir(a, b string) bool {
	first, _ := os.Stat(a) // SameFile takes a nil.
	second, _ := os.Stat(b)
	return filepath.Clean(a) == filepath.Clean(b) || os.SameFile(first, second)
}

// result describes a plan, but for the files that go with it.
func (o Options) result(p plan) *Result {
	c := p.root
	result := &Result{
		Name: nameOf(p.main), Version: c.name, Stability: c.Stability, Dir: p.target.dir, Feed: p.main.URI(),
		Changed: !o.holds(p.target, c),
	}
	if program, _ := c.like().Main(); program != "" {
		result.Program = filepath.Join(p.target.dir, program)
	}
	if p.former.exists && p.former.receipt.Version != c.version.String() {
		result.Replaced = cmp.Or(p.former.receipt.Label, p.former.receipt.Version)
	}
	if !p.isActivity {
		result.Environment = shellAssignments(c.like(), p.target.dir)
	}
	for _, n := range p.needed {
		// It may be there already for another program.
		n.Changed = n.Changed || o.updating && !slices.Contains(p.former.receipt.Needs, n.Dir)
		result.Dependencies = append(result.Dependencies, n.Dependency)
	}
	result.Unmet, result.Packages = unmet(p.commands)
	return result
}

// shellAssignments spells, for a shell, the variables that Zero Install would set for an implementation in dir.
func shellAssignments(impl feed.Implementation, dir string) []string {
	var all []string
	for _, v := range impl.Environment() {
		if launcher.IsVariable(v.Name) && !strings.HasPrefix(v.Name, launch.RootVariable) {
			all = append(all, launch.Assignment(v.Name, v.Mode, cmp.Or(v.Value, filepath.Join(dir, v.Insert))))
		}
	}
	return all
}
