package site

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// PutPackages sees that a feed stands for the distribution packages that go by
// a name, and returns its path. Published versions of any project may rely on
// one that is there, so another list gets another feed, named by its content.
func (d *Draft) PutPackages(address Address, name string, packages []recipe.Package) (string, error) {
	var wanted []feed.Package
	for _, p := range packages {
		if each := (feed.Package{Name: p.Name, Distributions: p.Distribution}); !slices.Contains(wanted, each) {
			wanted = append(wanted, each)
		}
	}
	file := PackagePath(name)
	old, err := d.signed(file)
	if err != nil {
		return "", err
	}
	if old != nil {
		_, damaged := old.Verify(sign.Trust{})
		if f, err := old.Parse(); err == nil && damaged == nil && !slices.Equal(f.Packages(), wanted) {
			file = PackagePath(fmt.Sprintf("%s@%.6x", name, sha256.Sum256(fmt.Appendf(nil, "%q", wanted))))
		}
	}
	f := feed.New(address.URL(file))
	f.Describe(feed.Metadata{Name: name, Summary: "the distribution's " + name})
	for _, p := range wanted {
		f.AddPackage(p)
	}
	return file, d.PutShared(file, f)
}
