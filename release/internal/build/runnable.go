package build

import (
	"context"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/site"
)

// planRunnable builds the source, and plans the archives that users run. It gives p what the site shows of them.
func (j Job) planRunnable(
	ctx context.Context, w *builder.Workshop, in format.Input, p *Product,
) (format.Output, error) {
	r := j.Recipe
	translations, findings, err := bundle.Translations(r, in.Source, j.Packing == feed.FirstPacking)
	if err == nil && r.Activity {
		err = j.Found(findings)
	}
	if err == nil {
		p.Summaries, err = j.summaries(translations)
	}
	built := builder.Installed{Files: in.Source, Prefix: "."}
	if err == nil && r.Build.Needed() {
		built, err = w.Build(ctx, r.Build, in.Source)
	}
	if err == nil {
		p.Icon, err = archive.ReadFirst(r.Icon, site.MaxIcon, j.Files, built.Files)
	}
	if err != nil {
		return format.Output{}, err
	}
	in.Built, in.Translations = built.Files, translations
	planned, err := format.Plan(in)
	for i := range planned.Variants {
		planned.Variants[i].Prefix = built.Prefix
	}
	if err == nil && j.Check {
		err = j.check(ctx, in, planned.Variants)
	}
	if err == nil && j.Arch != "" && !j.Attach && len(planned.Variants) > 0 && planned.Variants[0].Arch == "" {
		j.Log.Warn("--arch changes nothing, because no archive is for one machine")
	}
	return planned, err
}

// summaries gathers the summary's translations: from the recipe, then from
// .po files, then from committed activity.linfo files.
func (j Job) summaries(translations []bundle.Translation) ([]recipe.Translation, error) {
	all := slices.Clone(j.Recipe.Summaries)
	for _, t := range translations {
		all = append(all, recipe.Translation{Lang: t.Lang, Text: t.Summary})
	}
	for _, f := range j.Files {
		lang := path.Base(path.Dir(f.Path))
		if f.Path != "locale/"+lang+"/activity.linfo" || !f.Mode.IsRegular() ||
			slices.ContainsFunc(translations, func(t bundle.Translation) bool { return t.Lang == lang }) {
			continue
		}
		data, err := f.Read(recipe.MaxSize)
		if err != nil {
			return nil, err
		}
		summary, _ := recipe.ParseLinfo(f.Path, data)
		all = append(all, recipe.Translation{Lang: lang, Text: summary})
	}
	all = slices.DeleteFunc(all, func(t recipe.Translation) bool { return t.Text == "" || t.Text == j.Recipe.Summary })
	slices.SortStableFunc(all, func(a, b recipe.Translation) int { return strings.Compare(a.Lang, b.Lang) })
	return slices.CompactFunc(all, func(a, b recipe.Translation) bool { return a.Lang == b.Lang }), nil
}
