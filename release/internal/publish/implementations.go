package publish

import (
	"cmp"
	"context"
	"slices"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
)

// addImplementations adds those of an edition's variants that the published release lacks.
func (l listing) addImplementations(
	ctx context.Context, e built, published feed.Release, tagSigner string, stability recipe.Stability,
) error {
	v := e.Recipe.Version
	origin := feed.Origin{
		Version: v.String(), Commit: e.Commit.ID.String(), Tag: e.tag, Signer: tagSigner, Time: e.time,
		Packing: e.packing, Import: e.from,
	}
	if e.siteOnly {
		origin.Tag = ""
	}
	stored := map[*pack.Artifact]feed.File{}
	variants := slices.DeleteFunc(append(slices.Clone(e.product.Variants), e.product.Source),
		func(variant pack.Variant) bool {
			return slices.ContainsFunc(published.Implementations, func(o feed.Implementation) bool {
				return o.ID == variant.ID(v)
			})
		})
	place, err := l.stored.places(l.site.Draft, l.address, e.Project)
	if err != nil {
		return err
	}
	if e.Recipe.Espresso != nil && place("").Href != e.builtFor {
		return hint.Errorf("prune has cleared the store meanwhile, " +
			"and the sugar holds the address that it was to have").
			Hint("Run this again.")
	}
	earlier := l.prepareDeltas(ctx, e, variants)
	for _, variant := range variants {
		impl := feed.Implementation{
			ID: variant.ID(v), Version: v.Feed().String(), Arch: variant.Arch, Langs: variant.Lang,
			Stability: string(cmp.Or(stability, recipe.Testing)), Released: e.time.Format(time.DateOnly),
			Digest: variant.Manifest().Digest(), Origin: origin, Inputs: variant.Inputs, Caveats: variant.Caveats,
		}

		for i := 0; i < len(e.Recipe.Foreign) && variant.Arch != feed.SourceArch; i++ {
			impl.Foreign = append(impl.Foreign, e.Recipe.Foreign[i].String())
		}
		for i, a := range slices.Concat(variant.Parts, variant.Beside) {
			file, done := stored[a]
			if !done {
				if file, err = l.putArchive(place, a, variant.Arch, published.Files()); err != nil {
					return err
				}
			}
			if stored[a], impl.Files = file, append(impl.Files, file); i < len(variant.Parts) {
				impl.Archives = append(impl.Archives, feed.Archive{
					Href: file.Href, Size: file.Size, Type: archive.MIMEType(a.Spec.Format), Extract: a.Spec.Root,
				})
			}
		}
		var use feed.Use
		if variant.Arch == feed.SourceArch {
			impl.Notes = e.notes
			use, err = l.describeSource(ctx, e.Recipe, e.product.Variants)
		} else {
			use, err = l.describeUse(ctx, e.Recipe, variant)
		}
		if err != nil {
			return err
		}
		deltas, err := l.putDeltas(variant, impl.Files, earlier[variant.ID(v)], published)
		if err != nil {
			return err
		}
		l.feed.Add(impl, use, deltas...)
	}
	return nil
}

// putArchive adds one to the attempt, unless another architecture's release has
// published the same files under its name. A bundle's name has no architecture
// in it, so only the first keeps that.
func (l listing) putArchive(
	place func(name string) feed.File, a *pack.Artifact, arch string, published []feed.File,
) (feed.File, error) {
	name := a.Name
	switch i := slices.IndexFunc(published, func(o feed.File) bool { return o.Name() == name }); {
	case i < 0:
	case published[i].Digest == a.Manifest.Digest():
		return published[i], nil
	case a.NameFor(arch) != "":
		name = a.NameFor(arch)
	default:
		return feed.File{}, hint.Errorf("%s is for every machine, but this build of it differs from the published one",
			a.Name).
			Hint("See how with git sweets verify --rebuild. In the next version, " +
				"move what differs to an [Archive] with arch = any.")
	}
	file := place(name)
	file.Size, file.SHA256, file.Digest = a.Size, a.SHA256, a.Manifest.Digest()
	return file, l.put(file, a.Path)
}
