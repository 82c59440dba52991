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
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
	"git-sweets/release/internal/site/signing"
	"git-sweets/sign"
)

// Options says how the pages are written.
type Options struct {
	// Mirror is set for a site that may lack some of the files that its feeds name.
	Mirror bool
	// Title is the setting. Without one, the site keeps the title that it has.
	Title string
}

// Update brings the catalog and the pages up to date with a draft's feeds, and adds the files that hosts need.
func Update(editor *signing.Editor, o Options) error {
	return cmp.Or(writer{o, editor, editor.Draft}.writeAll(), protect(editor.Draft))
}

// NeedsTitle reports whether there is a site, and it has another title than the setting.
func NeedsTitle(editor *signing.Editor, o Options) bool {
	if o.Title == "" {
		return false
	}
	w := writer{o, editor, editor.Draft}
	last, _ := w.lastCatalog() // Update would report the error.
	has, _ := w.draft.Has(site.CatalogFile)
	return has && !w.foreign(site.CatalogFile) && last.Title != message.OneLine(o.Title)
}

// writer puts pages on a draft.
type writer struct {
	Options
	editor *signing.Editor
	draft  *site.Draft
}

// lastCatalog has no projects unless an allowed key signed it. The title may be from another project's owner.
func (w writer) lastCatalog() (catalog.Catalog, error) {
	old, err := w.editor.Signed(site.CatalogFile)
	if err != nil || old == nil {
		return catalog.Catalog{}, err
	}
	last, _ := catalog.Parse(old.XML) // A catalog that cannot be parsed is made again from the feeds.
	if _, foreign := old.Verify(w.editor.Keys.Trust()); foreign == nil && !w.Mirror {
		return last, nil
	} else if _, damaged := old.Verify(sign.Trust{}); damaged != nil && !w.Mirror {
		last.Title = ""
	}
	return catalog.Catalog{Title: last.Title}, nil
}

// writeAll takes over what the last catalog says of an unchanged feed, so that a release reads no other
// project's, but for the programs that need it and what those need.
func (w writer) writeAll() error {
	last, err := w.lastCatalog()
	if err != nil {
		return err
	}
	names, err := w.rootNames()
	if err != nil {
		return err
	}
	layout, known := w.layout(), map[string]catalog.Project{}
	for _, p := range last.Projects {
		known[p.Feed] = p
	}
	var wanted []string
	for _, name := range names {
		if p := known[name]; p.Layout != layout {
			wanted = append(wanted, name, site.PagePath(name), site.InstallScriptPath(name), cmp.Or(p.Icon, name))
		}
	}
	if err := w.draft.Base().Prefetch(wanted...); err != nil {
		return err
	}
	now := catalog.Catalog{Title: cmp.Or(message.OneLine(w.Title), last.Title)}
	changed := map[string]translations{}
	for _, name := range names {
		id, err := w.draft.Lookup(name)
		if err != nil {
			return err
		}
		p := known[name]
		if outdated := p.Layout != layout || w.hasStaleScript(p, known); outdated || p.Blob != id.String() {
			d, err := w.writeProject(name, outdated)
			if err != nil {
				return err
			} else if d.Translations != p.Translations {
				changed[strings.TrimSuffix(name, ".xml")] = d.Texts
			}
			p = d.Project
		}
		if p.Blob, p.Layout = id.String(), layout; p.Feed != "" {
			now.Projects = append(now.Projects, p)
		}
	}
	slices.SortStableFunc(now.Projects, func(a, b catalog.Project) int {
		return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	languages, err := w.writeNames(changed, last.Projects, now.Projects)
	if err != nil {
		return err
	}
	return w.writeIndex(now, languages)
}

// toolContext is the id under which a site may offer git-sweets itself.
const toolContext = "git-sweets"

func (w writer) offersTool() bool {
	has, _ := w.draft.Has(site.FeedPath(toolContext)) // The pages can do without.
	return has
}

// layout changes whenever every project's page must be written again. Raise its
// number if a page that was written before would not work with today's script.
func (w writer) layout() string {
	if w.offersTool() {
		return "3+tool"
	}
	return "3"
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
func (w writer) writeProject(name string, outdated bool) (Detail, error) {
	f, keys := w.signedFeed(name)
	if f == nil {
		return Detail{}, nil
	}
	link := func(file feed.File) string { return w.link(site.AddressOf(f.URI()), file) }
	detail := Describe(name, f, w.Mirror, link)
	detail.Keys = keys
	detail.Screenshots = slices.DeleteFunc(detail.Screenshots, func(s Screenshot) bool {
		has, _ := w.draft.Has(s.Path)
		return !has
	})
	if detail.Icon != "" {
		data, err := w.draft.Read(detail.Icon, maxIndexIcon)
		detail.LargeIcon = err != nil || len(data) > maxIndexIcon
	}
	detail.IsMirrored = w.Mirror
	if w.offersTool() {
		detail.ToolPage = site.PagePath(site.FeedPath(toolContext))
	}
	detail, err := w.writeInstaller(detail, f, link)
	if err != nil {
		return detail, err
	}
	has, err := w.draft.Has(site.PagePath(name))
	if err == nil && (w.draft.Edited(name) || !has || outdated) {
		err = w.putPage(site.PagePath(name), func() ([]byte, error) { return ProjectPage(detail, w.indexName()) })
	}
	return detail, err
}

// signedFeed is nil for one that is absent, oversized or damaged, since another project's must not stop this release.
func (w writer) signedFeed(name string) (f *feed.Feed, keys []Key) {
	signed, err := w.editor.Signed(name)
	if err != nil || signed == nil {
		return nil, nil
	}
	good, err := signed.Verify(sign.Trust{})
	if f = w.editor.Loaded(name); f == nil && err == nil {
		f, err = signed.Parse()
	}
	if err != nil {
		return nil, nil
	}
	for _, v := range good {
		keys = append(keys, Key{Fingerprint: v.Key.Fingerprint(), File: site.KeyPath(name, v.KeyID)})
	}
	return f, keys
}

// link is the path of the draft's copy of a file, or "".
func (w writer) link(home site.Address, file feed.File) string {
	name, ok := home.UsualPath(file)
	if file.Store != "" && !w.Mirror {
		return ""
	} else if ok && !w.Mirror {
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

func (w writer) writeIndex(c catalog.Catalog, languages []string) error {
	if !w.foreign(site.CatalogFile) {
		xml, err := catalog.Marshal(c)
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
	list := newList(c, languages)
	var err error
	switch {
	case w.foreign(allFile):
	case list.Total > firstCards:
		err = w.putPage(allFile, list.page)
		list = list.first()
	default:
		err = w.draft.Remove(allFile)
	}
	return errors.Join(err, w.putPage(w.indexName(), list.page), w.draft.Put(scriptFile, script()),
		w.putPage(AtomFile, func() ([]byte, error) { return Atom(c) }))
}
