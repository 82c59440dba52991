package release

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/launch"
	"git-sweets/release/internal/pack"
	"git-sweets/release/internal/site"
)

// maxIcon bounds the icon that is copied to the site.
const maxIcon = 16 << 20

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// feed returns the project's feed on the draft, or a new one.
func (s *session) feed(draft *site.Draft) (*feed.Feed, error) {
	uri := s.address.URL(s.feedPath())
	f, err := draft.Feed(s.feedPath())
	switch {
	case err != nil:
		return nil, err
	case f == nil:
		return feed.New(uri), nil
	case f.URI() != uri:
		return nil, fmt.Errorf("the published feed's address is %s, but the settings now give %s\nSet the address back: git config sweets.url %s", f.URI(), uri, site.AddressOf(f.URI()))
	}
	f.MarkFormat()
	return f, nil
}

// addEdition puts an edition's files on the draft and its implementations in the feed.
func (s *session) addEdition(draft *site.Draft, e *edition, stability recipe.Stability) (Version, error) {
	f, err := s.feed(draft)
	if err != nil {
		return Version{}, err
	}
	releases := f.Releases()
	release, err := e.published(releases)
	if err != nil {
		return Version{}, err
	}
	added := len(release.Implementations) == 0
	if added {
		if e.product == nil {
			return Version{}, errRace
		}
		// The feed describes the project as its highest version does.
		if n := len(releases); n == 0 || version.Compare(e.recipe.Version.Feed(), releases[n-1].Version) > 0 {
			if err := s.describe(draft, f, e); err != nil {
				return Version{}, err
			}
		}
		if err := s.addImplementations(draft, f, e, stability); err != nil {
			return Version{}, err
		}
		release, _ = feed.Find(f.Releases(), e.recipe.Version)
	}
	if err := draft.PutSums(s.address, release); err != nil {
		return Version{}, err
	}
	summary := Version{Version: release.Name(), Tag: e.tag, Commit: e.commit.ID.String(), Stability: release.Stability(), Added: added}
	for _, file := range release.Files() {
		summary.Files = append(summary.Files, File{file.Href, file.Size})
	}
	return summary, draft.PutFeed(s.feedPath(), f)
}

var iconTypes = map[string]string{
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg",
	".gif": "image/gif", ".ico": "image/vnd.microsoft.icon", ".icns": "image/x-icns", ".xpm": "image/x-xpixmap",
}

func (s *session) describe(draft *site.Draft, f *feed.Feed, e *edition) error {
	r := e.recipe
	m := feed.Metadata{
		Name: oneLine(r.Name), Summary: oneLine(r.Summary), Description: feed.PlainText(r.Description),
		Categories: feed.Categories(slices.Concat(r.Feed.Categories, r.Tags)), NeedsTerminal: r.Feed.NeedsTerminal,
		Feeds: r.Feed.Feeds, FeedFor: r.Feed.FeedFor, Publisher: r.Feed.Publisher,
	}
	if recipe.IsWebURL(r.Homepage) {
		m.Homepage = r.Homepage
	}
	for _, t := range e.product.Summaries {
		m.Summaries = append(m.Summaries, feed.Localised{Lang: t.Lang, Text: oneLine(t.Text)})
	}
	if extension := strings.ToLower(path.Ext(r.Icon)); iconTypes[extension] != "" {
		icon, err := site.ReadFile(e.files, r.Icon, maxIcon)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if name := site.IconPath(r.Context, extension); err == nil {
			m.Icon = feed.Icon{Href: s.address.URL(name), Type: iconTypes[extension]}
			if err := draft.Put(name, icon); err != nil {
				return err
			}
		}
	}
	f.Describe(m)
	return nil
}

func (s *session) addImplementations(draft *site.Draft, f *feed.Feed, e *edition, stability recipe.Stability) error {
	r := e.recipe
	dir := site.VersionDir(r.Context, r.Version.String())
	for _, a := range e.product.Artifacts {
		if err := draft.PutFile(path.Join(dir, a.Name), a.Path); err != nil {
			return err
		}
	}
	license := strings.Join(r.License, "; ")
	for _, variant := range e.product.Variants {
		use := feed.Use{License: license}
		for _, c := range r.Commands {
			command, err := launch.Command(r, c, variant.Manifest(), s.address.URL(site.PackagePath(shellPackage)))
			if err != nil {
				return err
			}
			if command.Runner != "" {
				if err := s.putShell(draft); err != nil {
					return err
				}
			}
			use.Commands = append(use.Commands, command)
		}
		f.Add(s.implementation(e, variant, stability), use)
	}
	source := pack.Variant{Arch: feed.SourceArch, Parts: []*pack.Artifact{e.product.Source}}
	f.Add(s.implementation(e, source, stability), feed.Use{License: license})
	return nil
}

// implementationID tells a version's implementations apart: 1.2, 1.2+src,
// 1.2+Linux-x86_64+de. A digest would not, as the source may be what runs.
func implementationID(v version.Version, arch, lang string) string {
	parts := []string{v.String(), strings.TrimPrefix(arch, "*-"), lang}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "+")
}

func (s *session) implementation(e *edition, variant pack.Variant, stability recipe.Stability) feed.Implementation {
	v := e.recipe.Version
	impl := feed.Implementation{
		ID: implementationID(v, variant.Arch, variant.Lang), Version: v.Feed().String(), Arch: variant.Arch, Langs: variant.Lang,
		Stability: string(cmp.Or(stability, recipe.Testing)), Released: e.time.Format(time.DateOnly), Digest: variant.Manifest().Digest(),
		Origin: feed.Origin{Version: v.String(), Commit: e.commit.ID.String(), Tag: e.tag, Time: e.time},
	}
	for i, a := range slices.Concat(variant.Parts, variant.Beside) {
		href := s.address.URL(path.Join(site.VersionDir(e.recipe.Context, v.String()), a.Name))
		impl.Files = append(impl.Files, feed.File{Href: href, Size: a.Size, SHA256: a.SHA256, Digest: a.Manifest.Digest()})
		if i < len(variant.Parts) {
			impl.Archives = append(impl.Archives, feed.Archive{Href: href, Size: a.Size, Type: archive.MIMEType(a.Spec.Format), Extract: a.Spec.Root})
		}
	}
	return impl
}

// shellPackage names the feed that offers /bin/sh. It is not "sh", which a
// recipe may require as a package of its own.
const shellPackage = "posix-shell"

// putShell publishes that feed. The client offers a distribution's program only
// through a package that is installed, and every system has one of these.
func (s *session) putShell(draft *site.Draft) error {
	name := site.PackagePath(shellPackage)
	f := feed.New(s.address.URL(name))
	f.Describe(feed.Metadata{Name: "sh", Summary: "the system's POSIX shell"})
	for _, provider := range []string{"bash", "dash", "busybox", "app-shells/bash"} {
		f.AddPackage(feed.Package{Name: provider, Main: "/bin/sh"})
	}
	return draft.PutShared(name, f)
}
