package pack

import (
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

// planSugar makes an Espresso sugar's archive, which has no directory around its files.
func (j *job) planSugar(built []archive.File) ([]Variant, error) {
	r, sugar := j.Recipe, j.Recipe.Espresso
	files := archive.Inside(built, sugar.Directory)
	if len(files) == 0 {
		return nil, hint.Errorf("there is nothing in the sugar's <directory>, %s", sugar.Directory).
			Hint("Correct the path, or the <script> that should make it.")
	}
	shares, files, err := j.share(files)
	if err != nil {
		return nil, err
	}
	name, arch := stem(r), ""
	if shares[0].Native {
		arch = j.workshop.Arch
		name += "-" + plain(arch)
	}
	name += map[recipe.Format]string{recipe.Zip: ".sugar.zip", recipe.TarGz: ".sugar.tgz"}[sugar.Format]
	// The sugar's own copy of the recipe counts if it has one, and must be there.
	data, err := readFirst(recipe.EspressoFile, recipe.MaxSize, files, j.Files)
	if err == nil && data != nil && j.URL != nil {
		data, err = recipe.SetDownload(data, sugar.Format, j.URL(name))
	}
	if err != nil {
		return nil, err
	}
	if data == nil {
		return nil, hint.Errorf("the sugar would have no %s", recipe.EspressoFile).
			Hint("See that no export-ignore leaves it out.")
	}
	files = append(slices.DeleteFunc(files, func(f archive.File) bool { return f.Path == recipe.EspressoFile }), archive.Data(recipe.EspressoFile, data))
	v := j.offer(j.planFile(name, archive.Spec{Format: sugar.Format, Time: j.Time}, files))
	v.Arch = arch
	return []Variant{v}, nil
}
