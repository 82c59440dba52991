package publish

import (
	"context"
	"fmt"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/system"
)

// describeUse says how a variant is run and what it needs, and puts on the draft the
// package feeds that this refers to.
func (l listing) describeUse(ctx context.Context, r *recipe.Recipe, variant pack.Variant) (feed.Use, error) {
	tree := launch.Tree{Files: variant.Manifest(), Prefix: variant.Prefix}
	use := sourceUse(r)
	use.DocDir, use.SelfTest = tree.Locate(r.Feed.DocDir), tree.Locate(r.Feed.SelfTest)
	use.Environment = environment(r.Bindings, tree)
	for _, name := range []string{use.DocDir, use.SelfTest} {
		if _, shipped := tree.Files[name]; !shipped && name != "" && name != "." {
			return use, hint.Errorf("the recipe's doc_dir or self_test names %s, "+
				"which is not among the files to be shipped", name).
				Hint("Correct the path, or see that nothing leaves it out.")
		}
	}
	var err error
	if use.Requires, err = l.requirements(ctx, r, r.Requires); err != nil {
		return use, err
	}
	commands := r.Commands
	// Espresso loads a sugar from a directory, so running one prints that.
	if r.Espresso != nil {
		commands = []recipe.Command{{Name: "run", Exec: recipe.Script{Text: `printf '%%s\n' %(PREFIX)s`}}}
	}
	for _, c := range commands {
		command, err := launch.Command(r, c, tree, l.address.URL(site.PackagePath(shellPackage)))
		if err == nil && command.Runner != "" {
			err = l.putShell()
		}
		if err == nil {
			command.Requires, err = l.requirements(ctx, r, c.Requires)
		}
		if err != nil {
			return use, err
		}
		command.Environment = append(command.Environment, environment(c.Bindings, tree)...)
		use.Commands = append(use.Commands, command)
	}
	return use, nil
}

func sourceUse(r *recipe.Recipe) feed.Use {
	return feed.Use{License: strings.Join(r.License, "; "), Creators: r.Feed.Creators}
}

func environment(bindings []recipe.Binding, tree launch.Tree) []feed.Environment {
	var all []feed.Environment
	for _, b := range bindings {
		all = append(all, feed.Environment{Name: b.Variable, Insert: tree.Locate(b.Path), Mode: b.Mode})
	}
	return all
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
		all = append(all, feed.Requirement{
			Interface: m.Feed, Optional: packaged && r.Espresso != nil, Ranges: feed.Ranges(d.Constraints, packaged),
			Environment: environment(m.Bindings, launch.Tree{}),
		})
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

// shellPackage names the feed that offers /bin/sh. It is not "sh", which a
// recipe may require as a package of its own.
const shellPackage = "posix-shell"

// putShell publishes that feed. The client offers a distribution's program only
// through a package that is installed, and every system has one of these.
func (l listing) putShell() error {
	name := site.PackagePath(shellPackage)
	f := feed.New(l.address.URL(name))
	f.Describe(feed.Metadata{Name: "sh", Summary: "the system's POSIX shell"})
	for _, provider := range []string{"bash", "dash", "busybox", "app-shells/bash"} {
		f.AddPackage(feed.Package{Name: provider, Main: "/bin/sh"})
	}
	return l.site.PutShared(name, f)
}
