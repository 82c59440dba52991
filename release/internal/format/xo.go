package format

import (
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/format/bundle"
)

// xo is a Sugar activity's bundle.
type xo struct{}

func (xo) Wanted(r *recipe.Recipe) bool { return r.Activity }

// Plan makes the .xo, which has all that any archive takes. Where there
// are several archives, the feed points at them.
func (xo) Plan(in Input) (Output, error) {
	r := in.Recipe
	files, err := bundle.Files(r, activityFiles(in.Source, in.Built), in.Translations, in.Log.Warn)
	if err != nil {
		return Output{}, err
	}
	shares := []pack.Share{{}}
	if r.Build.Needed() || len(r.Archives) > 0 {
		if shares, files, err = in.Share(files); err != nil {
			return Output{}, err
		}
	}
	if !slices.ContainsFunc(files, func(file archive.File) bool { return file.Path == recipe.ActivityFile }) {
		return Output{}, hint.Errorf("the bundle would have no %s, and Sugar would refuse it", recipe.ActivityFile).
			Hint("See that no export-ignore, include or exclude leaves it out.")
	}
	name := bundle.Name(r)
	spec := archive.Spec{Format: recipe.Zip, Root: name + ".activity", Time: in.Time}
	whole := in.PlanFile(name+"-"+r.Version.String()+".xo", spec, files)
	if len(shares) == 1 && shares[0].Lang == "" {
		v := in.Offer(whole)
		if shares[0].Native {
			v.Arch = in.Arch
		}
		return Output{Variants: []pack.Variant{v}}, nil
	}
	variants := in.Variants(shares)
	for i := range variants {
		variants[i].Beside = append(variants[i].Beside, whole)
	}
	return Output{Variants: variants}, nil
}

// activityFiles is the activity that a build installed or, if it installed only
// libraries and the like, the source with those laid over it.
func activityFiles(source, built []archive.File) []archive.File {
	installed, root := map[string]bool{}, ""
	for _, f := range built {
		installed[f.Path] = true
		dir, ok := strings.CutSuffix("./"+f.Path, "/"+recipe.ActivityFile)
		if ok && (root == "" || len(dir) < len(root)) {
			root = dir
		}
	}
	if root != "" {
		return archive.Inside(built, path.Clean(root))
	}
	return append(slices.DeleteFunc(slices.Clone(source), func(f archive.File) bool {
		return installed[f.Path]
	}), built...)
}
