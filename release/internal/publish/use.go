package publish

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/system"
)

// describeUse says how a variant is run and what it needs, and puts on the draft the
// package feeds that this refers to.
func (l listing) describeUse(ctx context.Context, r *recipe.Recipe, variant pack.Variant) (feed.Use, error) {
	tree := launch.Tree{Files: variant.Manifest(), Prefix: variant.Prefix, Arch: variant.Arch}
	use := sourceUse(r)
	use.DocDir, use.SelfTest = tree.Locate(r.Feed.DocDir), tree.Locate(r.Feed.SelfTest)
	use.Environment = tree.Environment(r.Bindings)
	for _, name := range []string{use.DocDir, use.SelfTest} {
		if _, shipped := tree.Files[name]; !shipped && name != "" && name != "." {
			return use, hint.Errorf("the recipe's doc_dir or self_test names %s, "+
				"which is not among the files to be shipped", name).
				Hint("Correct the path, or see that nothing leaves it out.")
		}
	}
	requires, err := l.requirements(ctx, r, r.Requires)
	restricts, other := l.requirements(ctx, r, r.Restricts)
	if err := cmp.Or(err, other, checkExecutables(r)); err != nil {
		return use, err
	}
	use.Requires, use.Executables = requires, r.Executables
	l.warnOfNames(r.Executables)
	for _, each := range restricts {
		use.Requires = append(use.Requires,
			feed.Requirement{Interface: each.Interface, Restricts: true, Ranges: each.Ranges})
	}
	commands := r.Commands
	// Espresso loads a sugar from a directory, so running one prints that.
	if r.Espresso != nil {
		commands = []recipe.Command{{Name: "run", Exec: recipe.Script{Text: `printf '%%s\n' %(PREFIX)s`}}}
	}
	for _, c := range commands {
		command, err := launch.Command(r, c, tree, l.address.URL(site.PackagePath(site.ShellPackage)))
		if err == nil && command.Runner != "" {
			err = l.putShell()
		}
		if err == nil {
			command.Requires, err = l.requirements(ctx, r, c.Requires)
		}
		if err != nil {
			return use, err
		}
		command.Environment = append(command.Environment, tree.Environment(c.Bindings)...)
		use.Commands = append(use.Commands, launch.WithOwnRoot(command, r.Context))
	}
	return use, nil
}

// checkExecutables refuses to put on PATH a command that the project lacks, since no client could then select it.
func checkExecutables(r *recipe.Recipe) error {
	for _, x := range r.Executables {
		if !slices.ContainsFunc(r.Commands, func(c recipe.Command) bool { return c.Name == x.Command }) {
			return hint.Errorf("executable_in_path names the command %s, which the recipe does not have", x.Command).
				Hint("Name run, or the NAME of an [Application:NAME].")
		}
	}
	return nil
}

// warnOfNames is for names that cannot be part of a shell variable's. Zero Install 2.18 passes
// the command in zeroinstall_runenv_NAME, which dash then drops from the environment.
func (l listing) warnOfNames(all []recipe.Executable) {
	for _, x := range all {
		if plain := notInVariable().ReplaceAllString(x.Name, "_"); plain != x.Name {
			l.log.Warn(fmt.Sprintf("under Zero Install, a shell script cannot start %s of executable_in_path "+
				"where /bin/sh is dash, as on Debian; name it %s", x.Name, plain))
		}
	}
}

var notInVariable = lazy.Regexp(`\W`)

// describeSource gives the source the command that builds it, with what that needs. variants are what it built to here.
func (l listing) describeSource(ctx context.Context, r *recipe.Recipe, variants []pack.Variant) (feed.Use, error) {
	use := sourceUse(r)
	// It takes git-sweets to make a bundle, a sugar or a Flatpak.
	if len(variants) == 0 || r.Espresso != nil || r.Activity && !r.Build.Needed() {
		return use, nil
	}
	script := builder.CompileScript(r.Build, variants[0].Prefix)
	compile := launch.Compile(script, l.address.URL(site.PackagePath(site.ShellPackage)))
	err := l.putShell()
	// The build has found them all here, so there is nothing to warn of.
	if l.log = (message.Log{}); err == nil && r.Build.Needed() {
		compile.Requires, err = l.requirements(ctx, r, r.Build.Requires)
	}
	for i := range compile.Requires {
		// Zero Install finds only a package of that very name, and would refuse the source for want of one.
		d, needed := r.Build.Requires[i], &compile.Requires[i]
		name, _ := l.address.Path(needed.Interface)
		needed.Optional = site.IsPackagePath(name) && system.Find(ctx, r.Mapping(d).Packages).Unnamed
	}
	use.Commands = []feed.Command{compile}
	return use, err
}

func sourceUse(r *recipe.Recipe) feed.Use {
	return feed.Use{License: strings.Join(r.License, "; "), Creators: r.Feed.Creators}
}

// requirements takes each dependency for a feed, a project on this site or a distribution package, in that order.
func (l listing) requirements(
	ctx context.Context, r *recipe.Recipe, dependencies []recipe.Dependency,
) ([]feed.Requirement, error) {
	var all []feed.Requirement
	for _, d := range dependencies {
		m, packaged := r.Mapping(d), false
		if m.Feed == "" {
			name := site.FeedPath(d.Name)
			onSite, err := l.site.Draft.Has(name)
			if packaged = !onSite || d.Name == r.Context || r.Maps(d); err == nil && packaged {
				// The usual cause is a project that should have been released first.
				if r.Espresso != nil {
					l.log.Warn(fmt.Sprintf("the sugar %s is not on this site, so the feed only recommends it", d.Name))
				} else if !r.Maps(d) {
					l.warnOfPackage(d.Name, system.Find(ctx, m.Packages))
				}
				name, err = l.site.PutPackages(l.address, d.Name, m.Packages)
			}
			if err != nil {
				return nil, err
			}
			m.Feed = l.address.URL(name)
		}
		if packaged && len(m.Executables) > 0 {
			return nil, hint.Errorf("executable_in_path is for a feed, and %s is a distribution's package", d.Name).
				Hint("A package's programs are on PATH already. If it is a project, release it on this site first.")
		}
		l.warnOfNames(m.Executables)
		needed := build.Requirement(m.Feed, d, m, packaged)
		needed.Optional = packaged && r.Espresso != nil
		all = append(all, needed)
	}
	return all, nil
}

func (l listing) warnOfPackage(name string, found system.Found) {
	if found.Presence == system.Absent {
		l.log.Warn(fmt.Sprintf("%s is no project on this site and is not installed here; "+
			"the feed asks for a distribution package of that name", name))
	} else if found.Unnamed {
		l.log.Warn(fmt.Sprintf("no package here is named %s, "+
			"and Zero Install takes no program or virtual package for one; name its package in [Dependency:%[1]s]",
			name))
	}
}

// putShell publishes the feed of /bin/sh. The client offers a distribution's program only
// through a package that is installed, and every system has one of these.
func (l listing) putShell() error {
	name := site.PackagePath(site.ShellPackage)
	f := feed.New(l.address.URL(name))
	f.Describe(feed.Metadata{Name: "sh", Summary: "the system's POSIX shell"})
	for _, provider := range []string{"bash", "dash", "busybox", "app-shells/bash"} {
		f.AddPackage(feed.Package{Name: provider, Main: "/bin/sh"})
	}
	return l.site.PutShared(name, f)
}
