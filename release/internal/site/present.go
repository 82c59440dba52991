package site

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"git-sweets/release/internal/pages"
	"git-sweets/sign"
)

// CatalogFile lists the site's projects.
const CatalogFile = "catalog.xml"

// present brings the catalog and the pages up to date with the feeds. What the
// last catalog says of an unchanged feed is taken over if an allowed key signed
// it, so that a release reads no other project's feed.
func (d *Draft) present() error {
	known := map[string]pages.Project{}
	if old, err := d.signed(CatalogFile); err != nil {
		return err
	} else if old != nil && !d.Mirror {
		if _, err := old.Verify(d.keys.Trust()); err == nil {
			projects, _ := pages.ParseCatalog(old.XML) // What cannot be read is made again.
			for _, p := range projects {
				known[p.Feed] = p
			}
		}
	}
	names, err := d.rootNames()
	if err != nil {
		return err
	}
	var projects []pages.Project
	for _, name := range names {
		id, err := d.lookup(name)
		if err != nil {
			return err
		}
		p, ok := known[name]
		if !ok || p.Blob != id.String() {
			if p, err = d.presentProject(name); err != nil {
				return err
			}
		}
		if p.Blob = id.String(); p.Feed != "" {
			projects = append(projects, p)
		}
	}
	return d.presentSite(projects)
}

// rootNames lists the paths at which the draft may have a project's feed.
func (d *Draft) rootNames() ([]string, error) {
	entries, err := d.base.ReadDir(".")
	names := slices.Collect(maps.Keys(d.edits))
	for _, e := range entries {
		if !e.IsDir() {
			names = append(names, e.Name())
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !IsFeedPath(name) }), err
}

// presentProject describes a feed, and writes its page if that is due. It
// returns nothing for a file that is no feed, or whose signature is bad.
func (d *Draft) presentProject(name string) (pages.Project, error) {
	signed, err := d.signed(name)
	if err != nil || signed == nil {
		return pages.Project{}, nil //nolint:nilerr // Another's oversized file must not stop this release.
	}
	good, unsigned := signed.Verify(sign.Trust{})
	f := d.feeds[name]
	if f == nil && unsigned == nil {
		f, unsigned = signed.Parse()
	}
	if unsigned != nil {
		return pages.Project{}, nil //nolint:nilerr // Nor must their damaged one.
	}
	detail := pages.Describe(name, f, d.Mirror, func(address string) string { return d.link(AddressOf(f.URI()), address) })
	for _, v := range good {
		detail.Keys = append(detail.Keys, pages.Key{Fingerprint: v.Key.Fingerprint(), File: KeyPath(name, v.KeyID)})
	}
	has, err := d.Has(pages.ProjectPath(name))
	if _, changed := d.edits[name]; err == nil && (changed || !has || d.Mirror) {
		err = d.putPage(pages.ProjectPath(name), func() ([]byte, error) { return pages.ProjectPage(detail, d.indexName()) })
	}
	return detail.Project, err
}

// link is the path of the draft's copy of the file at an address, or "".
func (d *Draft) link(home Address, address string) string {
	name, ok := home.Path(address)
	if ok && !d.Mirror {
		return name
	}
	if has, _ := d.Has(name); ok && has {
		return name
	}
	if has, _ := d.Has(UpstreamPath(address)); has {
		return UpstreamPath(address)
	}
	return ""
}

// foreign reports whether the branch has a file at a path that git-sweets did not write.
func (d *Draft) foreign(name string) bool {
	f, err := d.base.Open(name)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 1<<10))
	return !bytes.Contains(start, []byte(pages.Mark))
}

// indexName is index.html, unless the branch has a front page of its own.
func (d *Draft) indexName() string {
	if d.foreign("index.html") || d.foreign("index.md") {
		return "releases.html"
	}
	return "index.html"
}

func (d *Draft) putPage(name string, render func() ([]byte, error)) error {
	if d.foreign(name) {
		return nil
	}
	page, err := render()
	if err != nil {
		return err
	}
	return d.Put(name, page)
}

func (d *Draft) presentSite(projects []pages.Project) error {
	slices.SortStableFunc(projects, func(a, b pages.Project) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	if !d.foreign(CatalogFile) {
		xml, err := pages.Catalog(projects)
		// An exact mirror has no key.
		if err == nil && len(d.keys.Signers) == 0 {
			err = d.Put(CatalogFile, xml)
		} else if err == nil {
			err = d.putXML(CatalogFile, xml, d.keys.Trust())
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(
		d.putPage(d.indexName(), func() ([]byte, error) { return pages.Index(projects) }),
		d.putPage(pages.AtomFile, func() ([]byte, error) { return pages.Atom(projects) }),
	)
}
