package release

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// Form is something that a recipe can be turned into.
type Form string

// The forms.
const (
	FlatpakForm   Form = "flatpak"
	AppStreamForm Form = "appstream"
	DesktopForm   Form = "desktop"
	FeedForm      Form = "feed"
)

// exporter is the project at HEAD, with what the site has of it.
type exporter struct {
	*siterepo.Repo
	*project.Project
	feed *feed.Feed
	// address is "" if none is known, and unknown then says why.
	address site.Address
	unknown error
	log     Log
}

// Export writes the recipe at HEAD in another form, and returns the usual name
// for its file. It runs none of the recipe's commands.
func Export(ctx context.Context, repo *gitops.Repo, form Form, flags Settings, log Log) (name string, data []byte, err error) {
	e := exporter{log: log}
	if e.Project, err = project.Open(repo, "HEAD"); err != nil {
		return "", nil, err
	}
	if err := exported(e.Judge(e.Findings, Log{}.internal())); err != nil {
		return "", nil, err
	}
	r := e.Recipe
	if e.Repo, err = siterepo.Open(repo, siterepo.Flags(flags), r.Publish); err != nil {
		return "", nil, err
	}
	e.address, e.unknown = e.Address()
	if tree, none := e.Tree(); none == nil {
		if e.feed, err = site.Claimed(tree, site.FeedPath(r.Context)); err != nil {
			return "", nil, err
		}
	}
	if e.feed == nil {
		e.feed = feed.New(e.address.URL(site.FeedPath(r.Context)))
	} else {
		e.address, e.unknown = site.AddressOf(e.feed.URI()), nil
	}
	switch form {
	case FlatpakForm:
		data, err = e.manifest(ctx)
		return r.ApplicationID() + ".json", data, err
	case AppStreamForm:
		data, err = flatpak.Metainfo(r, e.summaries(), e.history(), string(e.address), log.internal().Warn)
		return r.ApplicationID() + ".metainfo.xml", data, err
	case DesktopForm:
		data, err = flatpak.Desktop(r, e.summaries())
		return r.ApplicationID() + ".desktop", data, err
	}
	e.feed.Describe(metadataOf(r, r.Summaries))
	data, err = e.feed.Bytes()
	return site.FeedPath(r.Context), data, cmp.Or(e.unknown, err)
}

// summaries are the published translations, while the summary is the same.
func (e exporter) summaries() []recipe.Translation {
	m := e.feed.Metadata()
	if m.Summary != message.OneLine(e.Recipe.Summary) {
		return e.Recipe.Summaries
	}
	var all []recipe.Translation
	for _, s := range m.Summaries {
		all = append(all, recipe.Translation{Lang: strings.Replace(s.Lang, "-", "_", 1), Text: s.Text})
	}
	return all
}

// history is the published versions, and the recipe's if that is higher.
func (e exporter) history() []flatpak.Release {
	var all []flatpak.Release
	releases := e.feed.Releases()
	if n := len(releases); n == 0 || version.Compare(e.Recipe.Version.Feed(), releases[n-1].Version) > 0 {
		all = append(all, flatpak.ReleaseOf(e.Recipe, e.Commit.Time))
	}
	for _, release := range slices.Backward(releases) {
		source, _ := release.Source()
		if day, err := time.Parse(time.DateOnly, release.Implementations[0].Released); err == nil {
			all = append(all, flatpak.Release{Version: release.Version.String(), Notes: source.Notes, Time: day, Stable: release.Stability() == string(recipe.Stable)})
		}
	}
	return all
}

// manifest pins the published source archive or, before the release, the one that HEAD will give.
func (e exporter) manifest(ctx context.Context) ([]byte, error) {
	r := e.Recipe
	if r.Flatpak.Alone {
		return nil, hint.Errorf("the project's recipe is a Flatpak manifest already: %s", r.Path).
			Hint("Use that.")
	}
	files, err := e.Export(e.Tag.Name(r.Version))
	if err != nil {
		return nil, err
	}
	release, _ := feed.Find(e.feed.Releases(), r.Version)
	if source, published := release.Source(); published {
		return flatpak.Manifest(r, files, flatpak.Source{URL: source.Files[0].Href, SHA256: source.Files[0].SHA256}, source.Origin.Time)
	}
	if r.Source.Exec.Text != "" || e.unknown != nil {
		return nil, hint.Errorf("version %s is not published, so there is no source archive to pin", r.Version).
			Hint("Release it first: git sweets release")
	}
	e.log.internal().Warn(fmt.Sprintf("version %s is not published; the manifest holds once this very commit is released", r.Version))
	job := build.Job{Only: build.OnlySource}
	if job.Time, err = e.Time(); err != nil {
		return nil, err
	}
	if job.Dir, err = os.MkdirTemp("", "git-sweets-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(job.Dir)
	job.Log = e.log.internal()
	product, err := build.Project(ctx, e.Project, e.Tag.Name(r.Version), job)
	if err != nil {
		return nil, err
	}
	a := product.Source.Parts[0]
	return flatpak.Manifest(r, files, flatpak.Source{URL: e.ArchiveURL(e.address)(a.Name), SHA256: a.SHA256}, job.Time)
}
