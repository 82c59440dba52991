package format

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
)

// flatpakRepository is an OSTree repository that flatpak-builder fills, with a .flatpakref as its entry.
type flatpakRepository struct{}

func (flatpakRepository) Wanted(r *recipe.Recipe) bool { return r.Flatpak.Publish }
func (flatpakRepository) Kind() feed.AttachmentKind    { return feed.Flatpak }
func (flatpakRepository) CheckTools() error            { return flatpak.Require("flatpak-builder") }

// Plan runs the project's own manifest on its files, or else the exported one on the source archive.
func (flatpakRepository) Plan(in Input) (Output, error) {
	return Output{Attach: func(ctx context.Context, w *builder.Workshop, dir string) error {
		if own := in.Recipe.Flatpak.Manifest; own != "" {
			return flatpak.Build(ctx, w, in.Committed, own, dir)
		}
		source := in.SourceArchive.Parts[0]
		pinned := flatpak.Source{Path: source.Name, SHA256: source.SHA256}
		manifest, err := flatpak.Manifest(in.Recipe, in.Source, pinned, in.Time)
		if err != nil {
			return err
		}
		open := func() (io.ReadCloser, int64, error) {
			f, err := os.Open(source.Path)
			return f, source.Size, err
		}
		name := in.Recipe.ApplicationID() + ".json"
		files := []archive.File{archive.Data(name, manifest), {Path: source.Name, Mode: 0o644, Open: open}}
		return flatpak.Build(ctx, w, files, name, dir)
	}}, nil
}

// Due is false for a version below the published one, because the repository has one branch.
func (flatpakRepository) Due(r *recipe.Recipe, published feed.Attachment, arch string) bool {
	latest, _ := version.Parse(published.Version) // If none is published, every version is higher.
	order := version.Compare(r.Version.Feed(), latest)
	return order > 0 || order == 0 && !slices.Contains(strings.Fields(published.Arches), flatpak.Arch(arch))
}

func (flatpakRepository) Relocate(entry []byte, moved feed.Attachment) []byte {
	return flatpak.WithURL(entry, moved.Repository())
}

func (flatpakRepository) InstallCommand(a feed.Attachment) string {
	return "flatpak install --user --from " + shell.QuotePublished(a.Entry.Href)
}

func (flatpakRepository) Warning(c Change) string {
	switch {
	case c.NewKey != "":
		return fmt.Sprintf("Flatpak users know only the key that signed last, "+
			"and refuse a repository that %s signs until they install it afresh", c.NewKey)
	case c.KeyRetired:
		return "Flatpak users who have not updated while both keys signed must install it afresh"
	case len(c.MovedDirs) > 0:
		return "Flatpak reads no feed; have the old address redirect " + message.Some(c.MovedDirs) +
			" to the new one, or its users get no more updates"
	}
	return ""
}

func (flatpakRepository) Put(ctx context.Context, u Update) (feed.Attachment, error) {
	record, dir := u.Published, site.FlatpakDir(u.Recipe.Context)
	repo := flatpak.Repository{Signers: u.Signers}
	var err error
	if repo.Dir, err = os.MkdirTemp(u.Scratch, ""); err != nil {
		return record, err
	}
	if err := cmp.Or(flatpak.Require("flatpak"), u.restore(dir, repo.Dir)); err != nil {
		return record, err
	}
	ledger, err := u.followFeed(ctx, repo)
	if err != nil {
		return record, err
	} else if len(ledger.Builds) == 0 {
		return feed.Attachment{}, u.removeFlatpak()
	}
	latest, arches := ledger.Latest()
	record = feed.Attachment{Kind: feed.Flatpak, Version: latest, Arches: strings.Join(arches, " ")}
	files, err := repo.Finish(ctx, message.OneLine(u.Recipe.Name))
	if err != nil {
		return record, err
	}
	if record.List, err = u.putFiles(dir, repo.Dir, files); err != nil {
		return record, err
	}
	ref, err := flatpakRef(u, repo)
	if err != nil {
		return record, err
	}
	name := site.FlatpakRefPath(u.Recipe.Context)
	record.Entry = feed.FileOf(u.Address.URL(name), ref)
	return record, u.Draft.Put(name, ref)
}

// flatpakRef writes the .flatpakref for what was built or, without that, gives the published one the present keys.
func flatpakRef(u Update, repo flatpak.Repository) ([]byte, error) {
	old, err := u.Draft.Recorded(site.FlatpakRefPath(u.Recipe.Context), u.Published.Entry)
	if u.Built == "" {
		if err != nil {
			return nil, err
		}
		return repo.WithKeys(old)
	}
	ref, refErr := repo.Ref(u.Recipe, u.Built, u.Address.URL(site.FlatpakDir(u.Recipe.Context)))
	if was, now := flatpak.Installs(old), flatpak.Installs(ref); cmp.Or(err, refErr) == nil && was != now {
		u.Log.Warn(fmt.Sprintf("the Flatpak is now %s, so users of %s get no more updates", now, was))
	}
	return ref, refErr
}
