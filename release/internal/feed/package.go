package feed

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
		all = append(all, Package{attr(e, "package"), attr(e, "distributions"), attr(e, "main")})
	}
	return all
}
