package feed

import (
	"slices"

	"github.com/beevik/etree"
)

// Package is a distribution's package that can stand for a feed.
type Package struct{ Name, Distributions, Main string }

// AddPackage appends a package implementation.
func (f *Feed) AddPackage(p Package) {
	insert(f.root, f.end(), f.element("package-implementation",
		attribute{"package", p.Name}, attribute{"distributions", p.Distributions}, attribute{"main", p.Main}))
}

// Packages lists the feed's package implementations.
func (f *Feed) Packages() []Package {
	var all []Package
	for _, e := range f.root.FindElements(".//package-implementation") {
		all = append(all, packageOf(e))
	}
	return all
}

func packageOf(e *etree.Element) Package {
	return Package{attr(e, "package"), attr(e, "distributions"), attr(e, "main")}
}

// OnlyNamesPackages reports whether the feed has nothing to download, import, set or pass to a program.
func (f *Feed) OnlyNamesPackages() bool {
	return !slices.ContainsFunc(f.root.ChildElements(), func(e *etree.Element) bool {
		return is(e, "implementation") || is(e, "group") || is(e, "feed") || len(e.ChildElements()) > 0
	})
}
