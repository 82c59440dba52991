package release

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// addEdition puts an edition's files on the draft and its implementations in the feed.
func (s *session) addEdition(draft *signing.Editor, f *feed.Feed, e *edition, tagSigner string, stability recipe.Stability) (Version, error) {
	releases := f.Releases()
	release, err := e.among(releases, true)
	if err != nil {
		return Version{}, err
	}
	added := s.lacks(release, e.Recipe)
	if added {
		if e.product == nil {
			return Version{}, siterepo.ErrRace
		}
		// The feed describes the project as its highest version does.
		if n := len(releases); n == 0 || version.Compare(e.Recipe.Version.Feed(), releases[n-1].Version) > 0 {
			if err := s.describe(draft, f, e); err != nil {
				return Version{}, err
			}
		}
		if len(release.Implementations) > 0 {
			stability = recipe.Stability(release.Stability())
		}
		if err := s.addImplementations(draft, f, e, release, tagSigner, stability); err != nil {
			return Version{}, err
		}
		release, _ = feed.Find(f.Releases(), e.Recipe.Version)
	}
	attached := format.AttachedFor(e.Recipe)
	if e.product != nil && e.product.Attachment != "" && attached.Due(e.Recipe, f.Attachment(), s.arch) {
		if err := s.putAttachment(draft, f, attached, e.Recipe, e.product.Attachment); err != nil {
			return Version{}, err
		}
		format.Warn(s.Log.internal(), f.Attachment(), format.Change{Rated: e.Recipe.Version, Stability: recipe.Stability(release.Stability())})
		added = true
	}
	if err := draft.PutSums(s.address, release); err != nil {
		return Version{}, err
	}
	summary := Version{Version: release.Name(), Tag: e.tag, Commit: e.Commit.ID.String(), Stability: release.Stability(), Added: added}
	for _, file := range release.Files() {
		summary.Files = append(summary.Files, File{file.Href, file.Size})
	}
	return summary, nil
}

// addImplementations adds those of an edition's variants that the published release lacks.
func (s *session) addImplementations(draft *signing.Editor, f *feed.Feed, e *edition, published feed.Release, tagSigner string, stability recipe.Stability) error {
	v := e.Recipe.Version
	stored := map[*pack.Artifact]feed.File{}
	for _, variant := range append(slices.Clip(e.product.Variants), e.product.Source) {
		impl := feed.Implementation{
			ID: variant.ID(v), Version: v.Feed().String(), Arch: variant.Arch, Langs: variant.Lang,
			Stability: string(cmp.Or(stability, recipe.Testing)), Released: e.time.Format(time.DateOnly), Digest: variant.Manifest().Digest(),
			Origin: feed.Origin{Version: v.String(), Commit: e.Commit.ID.String(), Tag: e.tag, Signer: tagSigner, Time: e.time},
		}
		if slices.ContainsFunc(published.Implementations, func(o feed.Implementation) bool { return o.ID == impl.ID }) {
			continue
		}
		var err error
		for i, a := range slices.Concat(variant.Parts, variant.Beside) {
			file, done := stored[a]
			if !done {
				if file, err = s.store(draft, e, a, variant.Arch, published.Files()); err != nil {
					return err
				}
			}
			if stored[a], impl.Files = file, append(impl.Files, file); i < len(variant.Parts) {
				impl.Archives = append(impl.Archives, feed.Archive{Href: file.Href, Size: file.Size, Type: archive.MIMEType(a.Spec.Format), Extract: a.Spec.Root})
			}
		}
		use := sourceUse(e.Recipe)
		if variant.Arch == feed.SourceArch {
			impl.Notes = e.notes
		} else if use, err = s.use(draft, e.Recipe, variant); err != nil {
			return err
		}
		f.Add(impl, use)
	}
	return nil
}

// store puts an archive on the draft, unless another architecture's release has
// published the same files under its name. A bundle's name has no architecture
// in it, so only the first keeps that.
func (s *session) store(draft *signing.Editor, e *edition, a *pack.Artifact, arch string, published []feed.File) (feed.File, error) {
	name := e.ArchivePath(a.Name)
	file := feed.File{Href: s.address.URL(name), Size: a.Size, SHA256: a.SHA256, Digest: a.Manifest.Digest()}
	switch i := slices.IndexFunc(published, func(o feed.File) bool { return o.Href == file.Href }); {
	case i < 0:
	case published[i].Digest == file.Digest:
		return published[i], nil
	case strings.HasSuffix(name, ".xo"), strings.HasSuffix(a.Spec.Root, "-bundle"):
		stem := strings.TrimSuffix(strings.TrimSuffix(name, ".xo"), ".tar.gz")
		name = stem + "-" + strings.ReplaceAll(arch, "*", "any") + name[len(stem):]
		file.Href = s.address.URL(name)
	default:
		return file, hint.Errorf("%s is for every machine, but this build of it differs from the published one", a.Name).
			Hint("See how with git sweets verify --rebuild. In the next version, move what differs to an [Archive] with arch = any.")
	}
	return file, draft.Draft.PutFile(name, a.Path)
}

func (s *session) putAttachment(draft *signing.Editor, f *feed.Feed, attached format.Attached, r *recipe.Recipe, built string) error {
	record, err := attached.Put(s.ctx, format.Update{
		Draft: draft.Draft, Address: s.address, Signers: s.keys.Signers, Recipe: r, Published: f.Attachment(),
		Built: built, Arch: s.arch, Scratch: s.scratch, Log: s.Log.internal(),
	})
	if err == nil {
		f.SetAttachment(record)
	}
	return err
}
