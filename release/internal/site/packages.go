package site

import (
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// PutPackages sees that a feed stands for the distribution packages that go by
// a name, and returns its path. Projects share the feed, so it only grows. If
// it is another publisher's and says something else, the project gets its own.
func (d *Draft) PutPackages(address Address, name, context string, packages []recipe.Package) (string, error) {
	var wanted []feed.Package
	for _, p := range packages {
		wanted = append(wanted, feed.Package{Name: p.Name, Distributions: p.Distribution})
	}
	file := PackagePath(name)
	old, err := d.signed(file)
	if err != nil {
		return "", err
	}
	if old != nil {
		_, ours := old.Verify(d.keys.Trust())
		_, anyones := old.Verify(sign.Trust{})
		if f, err := old.Parse(); err == nil && ours == nil {
			wanted = append(f.Packages(), wanted...)
		} else if err == nil && anyones == nil && !slices.Equal(f.Packages(), wanted) {
			file = PackagePath(name + "@" + context)
		}
	}
	f := feed.New(address.URL(file))
	f.Describe(feed.Metadata{Name: name, Summary: "the distribution's " + name})
	for i, p := range wanted {
		if slices.Index(wanted, p) == i {
			f.AddPackage(p)
		}
	}
	return file, d.PutShared(file, f)
}
