package install

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/message"
	"git-sweets/sign"
)

// Options says what to install. release.InstallOptions describes the fields.
type Options struct {
	Feed, Dir, Bin, Version string
	// Keys are those that the user gave. They replace the pinned ones.
	Keys            sign.Trust
	Testing, NoDeps bool
	MaxSize         int64
	// Consent is shown the commands that would build the source, and says whether they may run.
	Consent func(commands []string) bool
	Log     message.Log

	*session
	// keepsChoices leaves an installation that exists its channel and its version.
	keepsChoices bool
}

// Result is what was installed. release.Installed describes the fields.
type Result struct {
	Name, Version, Stability, Dir string
	Program                       string
	Changed                       bool
	Kept                          string
	Unmet                         []string
	Replaced                      string
	Environment                   []string

	Feed         string
	Launchers    []string
	OffPath      bool
	DesktopEntry string
	Packages     []string
	Dependencies []Dependency
}

// Install verifies a feed, and puts the best version for this machine in place, with all that it needs.
func Install(ctx context.Context, o Options) (*Result, error) {
	if isSite(o.Feed) {
		return nil, adviseOnSite(fetch.Begin(ctx, fetch.UserConfig(ctx), o.Log), o.Feed)
	}
	ctx, s, end, err := begin(ctx, o.Log)
	if err != nil {
		return nil, err
	}
	defer end()
	defer s.tidy()
	o.session = s
	return o.install(ctx)
}

func (o Options) install(ctx context.Context) (*Result, error) {
	source, err := o.source()
	if err != nil {
		return nil, err
	}
	main, err := o.load(ctx, source, o.Keys)
	if err != nil {
		return nil, explainFull(err)
	}
	o.warnOfRemoved(main)
	feeds := o.withImports(ctx, main)
	if o.keepsChoices {
		o = o.withEarlierChoices(feeds)
	}
	p, err := o.makePlan(ctx, source, feeds)
	if err != nil {
		return nil, explainFull(err)
	}
	result, err := o.apply(ctx, p)
	return result, explainFull(err)
}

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
	dir, err := o.dirFor(p.main, p.root)
	known, unread := o.receiptsOf(p.main)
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
	user, homeless := userPlaces()
	parent := filepath.Dir(p.target.dir)
	if homeless == nil && isSameDir(parent, user.activities()) {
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

// apply carries out a plan. Wherever it is cut off, the launchers start
// the old version or the new one, each with its own dependencies.
func (o Options) apply(ctx context.Context, p plan) (*Result, error) {
	if err := o.savePins(); err != nil {
		return nil, err
	}
	clearStaging(filepath.Dir(p.target.dir))
	clearStaging(p.beside)
	result := o.result(p)
	if p.PassedOver != "" {
		o.Log.Note(fmt.Sprintf("%s %s is the best version that can be had: %s",
			result.Name, result.Version, p.PassedOver))
	}
	var next staged
	defer func() { next.discard() }()
	files := p.target.dir
	if result.Changed {
		var err error
		if next, err = o.stage(ctx, p.target, p.former, p.root); err != nil {
			return nil, err
		}
		files = next.fresh
	}
	r := receiptFor(p.target, p.root, result.Name)
	for _, n := range p.needed {
		if r.Needs = append(r.Needs, n.Dir); !n.Changed {
			continue
		} else if err := o.placeNeeded(ctx, n); err != nil {
			return nil, fmt.Errorf("its dependency %s: %w", n.Name, err)
		}
	}
	if err := o.dropOldHome(ctx, p.former.receipt); err != nil {
		return nil, err
	}
	outside := o.filesFor(ctx, p, files, result)
	r.Asked, r.Needs, r.Files = &p.asked, union(r.Needs, outside.stillNamed(p.former.receipt.Needs)), outside.paths()
	if err := o.putInPlace(next, &r, p.target, outside, result); err != nil {
		return nil, err
	}
	// The marker of a run that was cut off is still on record.
	renewed := result.Changed || p.target.receipt.Marker != ""
	if p.former.dir != p.target.dir {
		if err := o.removeFormer(ctx, p, result); err != nil {
			return nil, err
		}
	}
	if err := outside.write(ctx, p.target.receipt.Files, renewed); err != nil {
		return nil, err
	}
	if p.isActivity {
		o.introduce(p, renewed || p.former.dir != p.target.dir)
	}
	return result, o.settle(p.target, r)
}

// putInPlace records all that may be written from here on, and swaps in the new version if there is one.
func (o Options) putInPlace(next staged, r *receipt, t target, outside outsideFiles, result *Result) (err error) {
	if !result.Changed {
		waiting := *r
		waiting.Marker = t.receipt.Marker
		waiting.Needs, waiting.Files = union(r.Needs, t.receipt.Needs), union(r.Files, t.receipt.Files)
		return o.record(t.uri, waiting)
	}
	if err := next.announce(o.session, r); err != nil {
		return err
	}
	if err := outside.bridge(filepath.Join(t.dir, r.Marker)); err != nil {
		return err
	}
	result.Kept, err = next.swap()
	return err
}

// shellAssignments spells, for a shell, the variables that Zero Install would set for an implementation in dir.
func shellAssignments(impl feed.Implementation, dir string) []string {
	var all []string
	for _, v := range impl.Environment() {
		if launcher.IsVariable(v.Name) && v.Name != launch.RootVariable {
			all = append(all, launch.Assignment(v.Name, v.Mode, cmp.Or(v.Value, filepath.Join(dir, v.Insert))))
		}
	}
	return all
}
