package site

import (
	"cmp"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
)

// FlatpakDir is a project's OSTree repository.
func FlatpakDir(context string) string { return "flatpak/" + context + "/" }

// FlatpakList is the file in that directory which names all the others.
const FlatpakList = "FILES"

// FlatpakRefPath is where a project's .flatpakref is.
func FlatpakRefPath(context string) string { return context + ".flatpakref" }

var repositoryLine = lazy.Regexp(`(?m)^Url=.*$`)

// MoveFlatpak rewrites the .flatpakref of a feed that has been relocated. from is
// the path of the old one, or "" if that is the same.
func MoveFlatpak(d *Draft, f *feed.Feed, from string) error {
	record := f.Flatpak()
	name, onSite := AddressOf(f.URI()).Path(record.Ref.Href)
	if !onSite {
		return nil
	}
	ref, err := d.Recorded(cmp.Or(from, name), record.Ref)
	if err != nil {
		return err
	}
	ref = repositoryLine().ReplaceAllLiteral(ref, []byte("Url="+record.Repository()))
	record.Ref = feed.FileOf(record.Ref.Href, ref)
	f.SetFlatpak(record)
	return d.Put(name, ref)
}
