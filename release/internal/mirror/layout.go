package mirror

import (
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/site"
)

// layout makes the mirror's own site from what is under upstream/.
type layout struct {
	*syncRun
	// wanted has every path that is to stay.
	wanted map[string]bool
	// moved maps each mirrored address to its path on the mirror's own site.
	moved   map[string]string
	partial bool
}

func (r *syncRun) layOut() error {
	l := &layout{syncRun: r, wanted: map[string]bool{}, moved: map[string]string{}}
	for _, e := range r.state.Feeds {
		l.moved[e.URI] = e.Path
	}
	for _, e := range r.state.Feeds {
		if err := l.feed(e); err != nil {
			return err
		}
	}
	if l.wanted[site.PartialFile] = l.partial; l.partial {
		if err := r.draft.Put(site.PartialFile, []byte("This mirror leaves out some versions.\n")); err != nil {
			return err
		}
	}
	names, err := r.base.Names()
	for _, name := range slices.Concat(names, r.draft.Changed()) {
		if !l.wanted[name] && path.Ext(name) != ".gpg" &&
			(strings.Contains(name, "/") || site.IsFeedPath(name) || site.IsEntryPath(name)) {
			if err := r.draft.Remove(name); err != nil {
				return err
			}
		}
	}
	return err
}

// keep has the file at an address stay, if the mirror has it. One that has the
// usual place on its own site gets that here too, for clients that fall back on the mirror.
func (l *layout) keep(e *entry, file feed.File) error {
	address, upstream := file.Href, site.UpstreamPath(file.Href)
	if !l.has(address) {
		return nil
	}
	l.wanted[upstream], l.moved[address] = true, upstream
	name, ok := site.AddressOf(e.URI).UsualPath(file)
	if !ok || !site.BelongsTo(e.Path, name) {
		return nil
	}
	l.wanted[name], l.moved[address] = true, name
	// A re-hosted site signs its own SHA256SUMS, so the publisher's is not copied.
	if l.state.URL != "" && strings.HasPrefix(path.Base(name), site.SumsFile) {
		return nil
	}
	return l.draft.Copy(name, upstream)
}

func (l *layout) feed(e *entry) error {
	upstream, home := site.UpstreamPath(e.URI), site.AddressOf(e.URI)
	f, err := l.editor.Claimed(upstream)
	if err != nil || f == nil {
		return err
	}
	for _, name := range []string{upstream, e.Path, site.PagePath(e.Path), site.InstallScriptPath(e.Path)} {
		l.wanted[name] = true
	}
	files, here := []feed.File{{Href: f.Metadata().Icon.Href}}, map[string]bool{}
	for _, impl := range l.state.kept(f) {
		published := impl.Published()
		here[impl.ID] = !slices.ContainsFunc(published, func(p feed.File) bool { return !l.has(p.Href) })
		if !here[impl.ID] {
			continue
		}
		files = append(files, published...)
		for _, d := range impl.Deltas() {
			if files = append(files, d.File); !l.has(d.Href) {
				impl.DropDelta(d)
			}
		}
	}
	files = slices.Concat(files, l.sums(home, f, here), l.attachmentFiles(f.Attachment()))
	for _, file := range files {
		if err := l.keep(e, file); err != nil {
			return err
		}
	}
	if err := l.screenshots(e, f); err != nil {
		return err
	}
	keepNotes(f, here)
	for _, impl := range f.Implementations() {
		if !here[impl.ID] {
			if l.partial = true; impl.Stability == string(recipe.Insecure) {
				f.NoteInsecure(impl)
			}
			impl.Drop()
		}
	}
	if l.state.URL != "" {
		return l.reissue(e, f)
	}
	if err := copyKeys(l.draft, e.Path, upstream); err != nil {
		return err
	}
	return l.draft.Copy(e.Path, upstream)
}

// keepNotes moves those of a source that is left out to an implementation that is here.
func keepNotes(f *feed.Feed, here map[string]bool) {
	for _, release := range f.Releases() {
		i := slices.IndexFunc(release.Implementations, func(impl feed.Implementation) bool { return here[impl.ID] })
		if source, has := release.Source(); has && !here[source.ID] && i >= 0 {
			release.Implementations[i].AddNotes(source.Notes)
		}
	}
}

// screenshots has a feed's stay, and puts them where its page looks. A re-issued feed names no others.
func (l *layout) screenshots(e *entry, f *feed.Feed) error {
	here := slices.DeleteFunc(f.Screenshots(), func(s feed.Screenshot) bool { return !l.has(site.ScreenshotURL(f, s)) })
	f.SetScreenshots(here)
	for _, s := range here {
		upstream, name := site.UpstreamPath(site.ScreenshotURL(f, s)), site.ScreenshotPath(e.Path, s)
		l.wanted[upstream], l.wanted[name] = true, true
		if err := l.draft.Copy(name, upstream); err != nil {
			return err
		}
	}
	return nil
}

// sums has the checksum lists stay of the implementations that are here, and returns those for the usual
// place. A release's only list is one. Of several, it is the one from the branch, if any.
func (l *layout) sums(home site.Address, f *feed.Feed, here map[string]bool) (files []feed.File) {
	for _, release := range f.Releases() {
		if !slices.ContainsFunc(release.Implementations, func(impl feed.Implementation) bool { return here[impl.ID] }) {
			continue
		}
		lists := listsOf(home, release)
		for _, list := range lists {
			l.wanted[site.UpstreamPath(list.File.Href)], l.wanted[site.UpstreamPath(list.Signature.Href)] = true, true
			if len(lists) == 1 || list.File.Store == "" {
				files = append(files, list.File, list.Signature)
			}
		}
	}
	return files
}

// reissue signs a feed under the mirror's address, with all that the mirror has pointing at the mirror.
func (l *layout) reissue(e *entry, f *feed.Feed) error {
	url := l.state.URL
	f.Rehost()
	// An attachment keeps its publisher's signatures. It is of use only where its layout is kept too.
	ref := f.Attachment().Entry.Href
	if !site.IsEntryOf(e.Path, l.moved[ref]) {
		f.SetAttachment(feed.Attachment{})
	}
	f.Relocate(url.URL(e.Path), func(address string) string {
		if name, ok := l.moved[address]; ok {
			return url.URL(name)
		}
		return address
	})
	if err := format.Relocate(l.draft, f, site.UpstreamPath(ref)); err != nil {
		return err
	}
	for _, release := range f.Releases() {
		dir, _ := site.SumsOf(url, release)
		l.wanted[path.Join(dir, site.SumsFile)], l.wanted[path.Join(dir, site.SumsSignature)] = true, true
		if err := l.editor.PutSums(url, release); err != nil {
			return err
		}
	}
	return l.editor.PutFeed(e.Path, f)
}

// copyKeys puts beside one feed the keys that are beside another.
func copyKeys(draft *site.Draft, name, from string) error {
	names := draft.Changed()
	entries, _ := draft.Base().ReadDir(path.Dir(from)) // The directory may not exist yet.
	for _, e := range entries {
		names = append(names, path.Join(path.Dir(from), e.Name()))
	}
	for _, key := range names {
		if id, isKey := strings.CutSuffix(path.Base(key), ".gpg"); isKey && path.Dir(key) == path.Dir(from) {
			if err := draft.Copy(site.KeyPath(name, id), key); err != nil {
				return err
			}
		}
	}
	return nil
}
