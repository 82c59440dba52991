package release

import (
	"context"

	"git-sweets/release/internal/install"
	"git-sweets/release/internal/system"
	"git-sweets/release/internal/trust"
)

// InstallOptions says what Install gets.
type InstallOptions struct {
	// Feed is a URL or a file. Dir is where the project's own directory is made:
	// by default ~/Activities for an activity, and ~/.local/share/git-sweets for the rest.
	Feed, Dir, Version string
	// Keys are files or fingerprints, one of which must have signed. They replace the pinned keys.
	Keys []string
	// Testing takes a testing version as readily as a stable one.
	Testing bool
	// MaxSize replaces the cap on how many bytes are unpacked.
	MaxSize int64
	// Consent is shown the commands that would build from source, and says whether they may run.
	// If it is nil, none may.
	Consent func(commands []string) bool
	Log     Log
	// Bin is where launchers are written. By default that is ~/.local/bin or, with Dir, nowhere.
	Bin string
	// NoDeps only reports the dependencies that are feeds.
	NoDeps bool
}

// Installed is what Install did.
type Installed struct {
	Name, Version, Stability, Dir string
	// Program is the file to run, if the feed names one.
	Program string
	// Changed is false if it was there already. Kept is where an earlier directory with other files went.
	Changed bool
	Kept    string
	// Unmet describes the dependencies that this machine lacks.
	Unmet []string
	// Replaced is the other version that was there, or "".
	Replaced string
	// Environment has the shell assignments that it expects.
	Environment []string

	// Feed is the feed's own address.
	Feed string
	// Launchers start its commands. OffPath is set if their directory is not on PATH.
	Launchers []string
	OffPath   bool
	// DesktopEntry is a file, or "".
	DesktopEntry string
	// Packages are the distribution's among Unmet.
	Packages     []string
	Dependencies []Dependency
}

// Dependency is a feed that was installed for another. "install --json" prints it, so scripts rely on these names.
type Dependency struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Feed    string `json:"feed"`
	Dir     string `json:"dir"`
	// Changed is false if it was there already.
	Changed bool `json:"changed"`
}

// Attempt is what came of installing or updating one of several projects.
type Attempt struct {
	// Name, Feed and Dir say which it is about. Had is the version that an update found there.
	Name, Feed, Dir, Had string
	// Held is set if its version was asked for by number, and Missing if its directory is gone.
	Held, Missing bool
	// Installed is nil if it was left as it is, or if there is an Err.
	Installed *Installed
	Err       error
}

// Install verifies a feed against its pinned keys, and puts the best version for this machine in place in one step,
// with its dependencies and launchers.
func Install(ctx context.Context, options InstallOptions) (*Installed, error) {
	o, err := options.internal()
	if err != nil {
		return nil, exported(err)
	}
	result, err := install.Install(ctx, o)
	return installed(result), exported(err)
}

// InstallFromSite is Install for the projects with some names or, with none, for all. options.Feed is the site's
// address or directory. Each project is reported when it is done.
// One that fails does not stop the rest, and is no error.
func InstallFromSite(ctx context.Context, options InstallOptions, names []string, report func(Attempt)) error {
	o, err := options.internal()
	if err == nil {
		err = install.FromSite(ctx, o, names, reporting(report))
	}
	return exported(err)
}

func (o InstallOptions) internal() (install.Options, error) {
	pinned, err := trust.ParseKeys(o.Keys)
	return install.Options{
		Feed: o.Feed, Dir: o.Dir, Bin: o.Bin, Version: o.Version, Keys: pinned, Testing: o.Testing, NoDeps: o.NoDeps,
		MaxSize: o.MaxSize, Consent: orRefuse(o.Consent), Log: o.Log.internal(),
	}, err
}

func orRefuse(consent func([]string) bool) func([]string) bool {
	return func(commands []string) bool { return consent != nil && consent(commands) }
}

func reporting(report func(Attempt)) func(install.Outcome) {
	return func(o install.Outcome) {
		if report != nil {
			report(Attempt{o.Name, o.Feed, o.Dir, o.Had, o.Held, o.Missing, installed(o.Result), exported(o.Err)})
		}
	}
}

func installed(r *install.Result) *Installed {
	if r == nil {
		return nil
	}
	return &Installed{
		Name: r.Name, Version: r.Version, Stability: r.Stability, Dir: r.Dir, Program: r.Program, Changed: r.Changed,
		Kept: r.Kept, Unmet: r.Unmet, Replaced: r.Replaced, Environment: r.Environment, Feed: r.Feed,
		Launchers: r.Launchers, OffPath: r.OffPath, DesktopEntry: r.DesktopEntry, Packages: r.Packages,
		Dependencies: convert(r.Dependencies, func(d install.Dependency) Dependency { return Dependency(d) }),
	}
}

// PackageCommand is the shell command that installs some of this distribution's packages, or "" if none is known.
func PackageCommand(packages []string) string { return system.InstallCommand(packages) }
