package pages

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
	"git-sweets/release/internal/site/signing"
	"git-sweets/sign"
)

// Update brings the catalog and the pages up to date with a draft's feeds, and adds the files that hosts
// need. A mirror is a site that may lack some of the files that its feeds name.
func Update(editor *signing.Editor, mirror bool) error {
	return cmp.Or(writer{editor, editor.Draft, mirror}.writeAll(), protect(editor.Draft))
}

// writer puts pages on a draft.
type writer struct {
	editor *signing.Editor
	draft  *site.Draft
	mirror bool
}

// writeAll takes over what the last catalog says of an unchanged feed, if an
// allowed key signed it, so that a release reads no other project's feed.
func (w writer) writeAll() error {
	known := map[string]catalog.Project{}
	if old, err := w.editor.Signed(site.CatalogFile); err != nil {
		return err
	} else if old != nil && !w.mirror {
		if _, err := old.Verify(w.editor.Keys.Trust()); err == nil {
			projects, _ := catalog.Parse(old.XML) // A catalog that cannot be parsed is made again from the feeds.
			for _, p := range projects {
				known[p.Feed] = p
			}
		}
	}
	names, err := w.rootNames()
	if err != nil {
		return err
	}
	unknown := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return known[name].Feed != "" })
	if err := w.draft.Base().Prefetch(unknown...); err != nil {
		return err
	}
	var projects []catalog.Project
	for _, name := range names {
		id, err := w.draft.Lookup(name)
		if err != nil {
			return err
		}
		p, ok := known[name]
		if !ok || p.Blob != id.String() {
			if p, err = w.writeProject(name); err != nil {
				return err
			}
		}
		if p.Blob = id.String(); p.Feed != "" {
			projects = append(projects, p)
		}
	}
	return w.writeIndex(projects)
}

// rootNames lists the paths at which the draft may have a project's feed.
func (w writer) rootNames() ([]string, error) {
	entries, err := w.draft.Base().ReadDir(".")
	names := w.draft.Changed()
	for _, e := range entries {
		if !e.IsDir() {
			names = append(names, e.Name())
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return !site.IsFeedPath(name) }), err
}

// writeProject describes a feed, and writes its page if that is due. It
// returns nothing for a file that is no feed, or whose signature is bad.
func (w writer) writeProject(name string) (catalog.Project, error) {
	signed, err := w.editor.Signed(name)
	if err != nil || signed == nil {
		return catalog.Project{}, nil //nolint:nilerr // Another project's oversized feed must not stop this release.
	}
	good, unsigned := signed.Verify(sign.Trust{})
	f := w.editor.Loaded(name)
	if f == nil && unsigned == nil {
		f, unsigned = signed.Parse()
	}
	if unsigned != nil {
		return catalog.Project{}, nil //nolint:nilerr // Another project's damaged feed must not stop this release.
	}
	detail := Describe(name, f, w.mirror, func(file feed.File) string {
		return w.link(site.AddressOf(f.URI()), file)
	})
	for _, v := range good {
		detail.Keys = append(detail.Keys, Key{Fingerprint: v.Key.Fingerprint(), File: site.KeyPath(name, v.KeyID)})
	}
	has, err := w.draft.Has(site.PagePath(name))
	if err == nil && (w.draft.Edited(name) || !has || w.mirror) {
		err = w.putPage(site.PagePath(name), func() ([]byte, error) { return ProjectPage(detail, w.indexName()) })
	}
	return detail.Project, err
}

// link is the path of the draft's copy of a file, or "".
func (w writer) link(home site.Address, file feed.File) string {
	name, ok := home.UsualPath(file)
	if file.Store != "" && !w.mirror {
		return ""
	} else if ok && !w.mirror {
		return name
	}
	if has, _ := w.draft.Has(name); ok && has {
		return name
	}
	if has, _ := w.draft.Has(site.UpstreamPath(file.Href)); has {
		return site.UpstreamPath(file.Href)
	}
	return ""
}

// foreign reports whether the branch has a file at a path that git-sweets did not write.
func (w writer) foreign(name string) bool {
	f, err := w.draft.Base().Open(name)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 1<<10))
	return !bytes.Contains(start, []byte(catalog.Mark))
}

// indexName is index.html, unless the branch has a front page of its own.
func (w writer) indexName() string {
	if w.foreign("index.html") || w.foreign("index.md") || hasJekyllFrontPage(w.draft.Base()) {
		return "releases.html"
	}
	return "index.html"
}

func (w writer) putPage(name string, render func() ([]byte, error)) error {
	if w.foreign(name) {
		return nil
	}
	page, err := render()
	if err != nil {
		return err
	}
	return w.draft.Put(name, page)
}

func (w writer) writeIndex(projects []catalog.Project) error {
	slices.SortStableFunc(projects, func(a, b catalog.Project) int {
		return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	if !w.foreign(site.CatalogFile) {
		xml, err := catalog.Marshal(projects)
		// An exact mirror has no key.
		if err == nil && len(w.editor.Keys.Signers) == 0 {
			err = w.draft.Put(site.CatalogFile, xml)
		} else if err == nil {
			err = w.editor.PutXML(site.CatalogFile, xml, w.editor.Keys.Trust())
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(
		w.putPage(w.indexName(), func() ([]byte, error) { return Index(projects) }),
		w.putPage(AtomFile, func() ([]byte, error) { return Atom(projects) }),
	)
}
