package format

import (
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
)

// espresso is an Espresso sugar's archive, which has no directory around its files.
type espresso struct{}

func (espresso) Wanted(r *recipe.Recipe) bool { return r.Espresso != nil }

func (espresso) Plan(in Input) (Output, error) {
	sugar := in.Recipe.Espresso
	files := archive.Inside(in.Built, sugar.Directory)
	if len(files) == 0 {
		return Output{}, hint.Errorf("there is nothing in the sugar's <directory>, %s", sugar.Directory).
			Hint("Correct the path, or the <script> that should make it.")
	}
	shares, files, err := in.Share(files)
	if err != nil {
		return Output{}, err
	}
	name, arch := in.Stem(), ""
	if shares[0].Native {
		arch = in.Arch
		name += "-" + pack.Plain(arch)
	}
	name += map[recipe.Format]string{recipe.Zip: ".sugar.zip", recipe.TarGz: ".sugar.tgz"}[sugar.Format]
	// The sugar's own copy of the recipe counts if it has one, and must be there.
	data, err := archive.ReadFirst(recipe.EspressoFile, recipe.MaxSize, files, in.Committed)
	if err == nil && data != nil && in.URL != nil {
		data, err = recipe.SetDownload(data, sugar.Format, in.URL(name))
	}
	if err != nil {
		return Output{}, err
	}
	if data == nil {
		return Output{}, hint.Errorf("the sugar would have no %s", recipe.EspressoFile).
			Hint("See that no export-ignore leaves it out.")
	}
	files = append(slices.DeleteFunc(files, func(f archive.File) bool { return f.Path == recipe.EspressoFile }),
		archive.Data(recipe.EspressoFile, data))
	v := in.Offer(in.PlanFile(name, archive.Spec{Format: sugar.Format, Time: in.Time}, files))
	v.Arch = arch
	return Output{Variants: []pack.Variant{v}}, nil
}

// IsSugar reports whether an implementation is an Espresso sugar.
func IsSugar(impl feed.Implementation) bool {
	return slices.ContainsFunc(impl.Files, func(f feed.File) bool { return strings.Contains(f.Name(), ".sugar.") })
}
