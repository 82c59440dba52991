package build

import (
	"context"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/feed"
)

// source returns the files of the source archive, and what was supplied to make it.
func (j Job) source(ctx context.Context, w *builder.Workshop) (files []archive.File, inputs []feed.Input, err error) {
	r := j.Recipe
	switch {
	case r.Source.Exec.Text == "":
		files = slices.DeleteFunc(slices.Clone(j.Files), func(f archive.File) bool { return !r.Source.Takes(f.Path) })
	case j.PublishedSource != "":
		format, _ := archive.FormatOf("", j.PublishedSource)
		files, err = w.Open(ctx, j.PublishedSource, format)
	default:
		if inputs, err = j.supply(ctx, w, r.Source.Requires, feed.SourceArch); err == nil {
			files, err = w.Dist(ctx, r, j.Files)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if len(files) == 0 {
		return nil, nil, hint.Errorf("the source archive would be empty").
			Hint("See to include and exclude in [Source], and to export-ignore in .gitattributes.")
	}
	// Whoever builds from the source needs the recipe.
	isRecipe := func(f archive.File) bool { return f.Path == r.Path }
	if i := slices.IndexFunc(j.Files, isRecipe); i >= 0 && r.Build.Needed() && !slices.ContainsFunc(files, isRecipe) {
		files = append(files, j.Files[i])
	}
	return files, inputs, nil
}
