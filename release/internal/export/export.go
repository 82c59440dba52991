// Package export writes the recipe at HEAD in other forms. It runs none of the recipe's commands.
package export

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
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// Exporter is the project at HEAD, with what the site has of it.
// Each of its forms returns the usual name for the file, and its content.
type Exporter struct {
	project *project.Project
	tag     string
	feed    *feed.Feed
	// address is "" if none is known, and unknown then says why.
	address site.Address
	unknown error
	// hasStore is set if an archive gets its address only when it is released.
	hasStore bool
	log      message.Log
}

// Open reads the project, and refuses one whose recipe has errors.
func Open(git *gitops.Repo, flags siterepo.Flags, log message.Log) (Exporter, error) {
	p, err := project.Open(git, "HEAD")
	if err == nil {
		err = p.Judge(p.Findings, message.Log{})
	}
	if err != nil {
		return Exporter{}, err
	}
	repo, err := siterepo.Open(git, flags, p.Recipe.Publish)
	if err != nil {
		return Exporter{}, err
	}
	e := Exporter{project: p, tag: repo.Tag.Name(p.Recipe.Version), hasStore: repo.Store.IsSet(), log: log}
	if tree, none := repo.Tree(); none == nil {
		if e.feed, err = site.Claimed(tree, p.FeedPath()); err != nil {
			return Exporter{}, err
		}
	}
	if e.feed != nil {
		e.address = site.AddressOf(e.feed.URI())
		return e, nil
	}
	e.address, e.unknown = repo.Address()
	e.feed = feed.New(e.address.URL(p.FeedPath()))
	return e, nil
}

// Feed is the Zero Install feed, unsigned.
func (e Exporter) Feed() (string, []byte, error) {
	r := e.project.Recipe
	e.feed.Describe(feed.MetadataOf(r, r.Summaries))
	data, err := e.feed.Bytes()
	return e.project.FeedPath(), data, cmp.Or(e.unknown, err)
}

// Manifest is a Flatpak manifest.
func (e Exporter) Manifest(ctx context.Context) (string, []byte, error) {
	data, err := e.manifest(ctx)
	return e.project.Recipe.ApplicationID() + ".json", data, err
}

// Metainfo is the AppStream file.
func (e Exporter) Metainfo() (string, []byte, error) {
	data, err := flatpak.Metainfo(e.project.Recipe, e.summaries(), e.history(), string(e.address), e.log.Warn)
	return e.project.Recipe.ApplicationID() + ".metainfo.xml", data, err
}

// Desktop is the desktop file.
func (e Exporter) Desktop() (string, []byte, error) {
	data, err := flatpak.Desktop(e.project.Recipe, e.summaries())
	return e.project.Recipe.ApplicationID() + ".desktop", data, err
}

// summaries are the published translations, while the summary is the same.
func (e Exporter) summaries() []recipe.Translation {
	m := e.feed.Metadata()
	if m.Summary != message.OneLine(e.project.Recipe.Summary) {
		return e.project.Recipe.Summaries
	}
	var all []recipe.Translation
	for _, s := range m.Summaries {
		all = append(all, recipe.Translation{Lang: strings.Replace(s.Lang, "-", "_", 1), Text: s.Text})
	}
	return all
}

// history is the published versions, and the recipe's if that is higher.
func (e Exporter) history() []flatpak.Release {
	var all []flatpak.Release
	releases := e.feed.Releases()
	_, removed := e.feed.Removed(e.project.Recipe.Version, "")
	if !removed && feed.IsAbove(releases, e.project.Recipe.Version) {
		all = append(all, flatpak.ReleaseOf(e.project.Recipe, e.project.Commit.Time))
	}
	for _, release := range slices.Backward(releases) {
		source, _ := release.Source()
		if day, err := time.Parse(time.DateOnly, release.Implementations[0].Released); err == nil {
			all = append(all, flatpak.Release{
				Version: release.Version.String(), Notes: source.Notes, Time: day,
				Stable: release.Stability() == string(recipe.Stable),
			})
		}
	}
	return all
}

// manifest pins the published source archive or, before the release, the one that HEAD will give.
func (e Exporter) manifest(ctx context.Context) ([]byte, error) {
	r := e.project.Recipe
	if r.Flatpak.Alone {
		return nil, hint.Errorf("the project's recipe is a Flatpak manifest already: %s", r.Path).
			Hint("Use that.")
	}
	files, err := e.project.Export(e.tag)
	if err != nil {
		return nil, err
	}
	if removal, removed := e.feed.Removed(r.Version, ""); removed {
		return nil, hint.Errorf("%s", removal).Hint("Release a higher version, and export that.")
	}
	release, _ := feed.Find(e.feed.Releases(), r.Version)
	if source, published := release.Source(); published {
		return flatpak.Manifest(r, files, flatpak.Source{URL: source.Files[0].Href, SHA256: source.Files[0].SHA256},
			source.Origin.Time)
	}
	if r.Source.Exec.Text != "" || e.unknown != nil || e.hasStore {
		return nil, hint.Errorf("version %s is not published, so there is no source archive to pin", r.Version).
			Hint("Release it first: git sweets release")
	}
	e.log.Warn(fmt.Sprintf("version %s is not published; the manifest holds once this very commit is released",
		r.Version))
	job := build.Job{Recipe: r, Files: files, Only: build.OnlySource, Log: e.log}
	if job.Time, err = e.project.Time(); err != nil {
		return nil, err
	}
	if job.Dir, err = os.MkdirTemp("", "git-sweets-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(job.Dir)
	product, err := build.Make(ctx, job)
	if err != nil {
		return nil, err
	}
	a := product.Source.Parts[0]
	return flatpak.Manifest(r, files, flatpak.Source{URL: e.project.ArchiveURL(e.address)(a.Name), SHA256: a.SHA256},
		job.Time)
}
