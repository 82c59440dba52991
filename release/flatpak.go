package release

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

// wantsFlatpak reports whether the site's Flatpak repository is to get this
// version for this machine. It has one branch, so it only ever moves up.
func (s *session) wantsFlatpak(r *recipe.Recipe, record feed.Flatpak) bool {
	latest, _ := version.Parse(record.Version) // Without one, every version is higher.
	order := version.Compare(r.Version.Feed(), latest)
	return r.Flatpak.Publish && (order > 0 || order == 0 && !slices.Contains(strings.Fields(record.Arches), flatpak.Arch(s.arch)))
}

// putFlatpak adds a built repository to the site's or, without one, signs the site's afresh.
func (s *session) putFlatpak(draft *signing.Editor, f *feed.Feed, r *recipe.Recipe, built string) error {
	record, dir := f.Flatpak(), site.FlatpakDir(r.Context)
	if built == "" && record.Version == "" {
		return nil
	}
	repo := flatpak.Repository{Signers: s.keys.Signers}
	var err error
	if repo.Dir, err = os.MkdirTemp(s.scratch, ""); err != nil {
		return err
	}
	if err := cmp.Or(flatpak.Require("flatpak"), s.restoreFlatpak(draft, record, dir, repo.Dir)); err != nil {
		return err
	}
	if built != "" {
		if number := r.Version.Feed().String(); number != record.Version {
			record.Version, record.Arches = number, ""
		}
		record.Arches = strings.TrimSpace(record.Arches + " " + flatpak.Arch(s.arch))
		if err := repo.Add(s.ctx, built); err != nil {
			return err
		}
	}
	files, err := repo.Finish(s.ctx, message.OneLine(r.Name))
	if err != nil {
		return err
	}
	var list []byte
	for _, file := range files {
		size, sum, err := disk.Sum(filepath.Join(repo.Dir, file.Path))
		if err := cmp.Or(err, draft.Draft.PutFile(dir+file.Path, filepath.Join(repo.Dir, file.Path))); err != nil {
			return err
		}
		list = append(list, feed.ListLine(file.Path, size, sum)...)
	}
	ref, err := s.flatpakRef(draft, repo, record.Ref, r, built)
	if err != nil {
		return err
	}
	refName := site.FlatpakRefPath(r.Context)
	record.Ref, record.List = feed.FileOf(s.address.URL(refName), ref), feed.FileOf(s.address.URL(dir+site.FlatpakList), list)
	f.SetFlatpak(record)
	return errors.Join(draft.Draft.Put(refName, ref), draft.Draft.Put(dir+site.FlatpakList, list))
}

// flatpakRef writes the .flatpakref for what was built or, without that, gives the published one the present keys.
func (s *session) flatpakRef(draft *signing.Editor, repo flatpak.Repository, published feed.File, r *recipe.Recipe, built string) ([]byte, error) {
	old, err := draft.Draft.Recorded(site.FlatpakRefPath(r.Context), published)
	if built == "" {
		if err != nil {
			return nil, err
		}
		return repo.WithKeys(old)
	}
	ref, refErr := repo.Ref(r, built, s.address.URL(site.FlatpakDir(r.Context)))
	if was, now := flatpak.Installs(old), flatpak.Installs(ref); cmp.Or(err, refErr) == nil && was != now {
		s.Log.internal().Warn(fmt.Sprintf("the Flatpak is now %s, so users of %s get no more updates", now, was))
	}
	return ref, refErr
}

// warnOfRating says when Flatpak users get a version that other clients pass over.
func (s *session) warnOfRating(f *feed.Feed, v version.Version, stability recipe.Stability) {
	if f.Flatpak().Version == v.Feed().String() && stability != recipe.Stable && stability != recipe.Testing {
		s.Log.internal().Warn(fmt.Sprintf("Flatpak has no ratings, so its users get version %s, though it is rated %s, until a higher one is released", v, stability))
	}
}

// restoreFlatpak copies the site's repository to disk. It takes only what the
// signed feed vouches for, since all of it is about to be signed again.
func (s *session) restoreFlatpak(draft *signing.Editor, record feed.Flatpak, dir, to string) error {
	if record.Version == "" {
		return nil
	}
	list, err := draft.Draft.Recorded(dir+site.FlatpakList, record.List)
	if err != nil {
		return err
	}
	files, err := record.Files(list)
	for _, file := range files {
		into := filepath.Dir(filepath.Join(to, strings.TrimPrefix(file.Href, record.Repository())))
		if err = os.MkdirAll(into, 0o777); err == nil {
			_, err = draft.Draft.Save(s.address, file, into)
		}
		if err != nil {
			break
		}
	}
	return err
}
