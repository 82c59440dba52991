package pack

import (
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/format/bundle"
)

// activityFiles is the activity that a build installed or, if it installed only
// libraries and the like, the source with those laid over it.
func activityFiles(source, built []archive.File) []archive.File {
	installed, root := map[string]bool{}, ""
	for _, f := range built {
		installed[f.Path] = true
		if dir, ok := strings.CutSuffix("./"+f.Path, "/"+recipe.ActivityFile); ok && (root == "" || len(dir) < len(root)) {
			root = dir
		}
	}
	if root != "" {
		return archive.Inside(built, path.Clean(root))
	}
	return append(slices.DeleteFunc(slices.Clone(source), func(f archive.File) bool { return installed[f.Path] }), built...)
}

// planBundle makes the .xo, which has all that any archive takes. Where there
// are several archives, the feed points at them.
func (j *job) planBundle(project []archive.File, translations []bundle.Translation) ([]Variant, error) {
	r := j.Recipe
	files, err := bundle.Files(r, project, translations, j.Log.Warn)
	if err != nil {
		return nil, err
	}
	shares := []share{{files: files}}
	if r.Build.Needed() || len(r.Archives) > 0 {
		if shares, files, err = j.share(files); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(files, func(file archive.File) bool { return file.Path == recipe.ActivityFile }) {
		return nil, hint.Errorf("the bundle would have no %s, and Sugar would refuse it", recipe.ActivityFile).
			Hint("See that no export-ignore, include or exclude leaves it out.")
	}
	name := bundle.Name(r)
	xo := j.planFile(name+"-"+r.Version.String()+".xo", archive.Spec{Format: recipe.Zip, Root: name + ".activity", Time: j.Time}, files)
	if len(shares) == 1 && shares[0].Lang == "" {
		v := j.offer(xo)
		if shares[0].Native {
			v.Arch = j.workshop.Arch
		}
		return []Variant{v}, nil
	}
	variants := j.variants(shares)
	for i := range variants {
		variants[i].Beside = append(variants[i].Beside, xo)
	}
	return variants, nil
}
