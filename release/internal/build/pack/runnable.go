package pack

import (
	"context"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/site"
)

// planRunnable adds the archives that users run, and what the site shows of them.
func (j *job) planRunnable(ctx context.Context, p *Product, source []archive.File) error {
	r := j.Recipe
	translations, findings, err := bundle.Translations(r, source)
	if err == nil && r.Activity {
		err = j.Found(findings)
	}
	if err == nil {
		p.Summaries, err = j.summaries(translations)
	}
	built := builder.Installed{Files: source, Prefix: "."}
	if err == nil && r.Build.Needed() {
		built, err = j.workshop.Build(ctx, r.Build, source)
	}
	if err == nil {
		p.Icon, err = readFirst(r.Icon, site.MaxIcon, j.Files, built.Files)
	}
	switch {
	case err != nil, r.Flatpak.Alone:
	case r.Espresso != nil:
		p.Variants, err = j.planSugar(built.Files)
	case r.Activity:
		p.Variants, err = j.planBundle(activityFiles(source, built.Files), translations)
	case r.Build.Needed() || len(r.Archives) > 0:
		var shares []share
		if shares, _, err = j.share(built.Files); err == nil {
			p.Variants = j.variants(shares)
		}
	default:
		// With nothing to build, the source is what runs.
		p.Variants = []Variant{{Parts: p.Source.Parts, Beside: p.Source.Beside}}
	}
	for i := range p.Variants {
		p.Variants[i].Prefix = built.Prefix
	}
	if err == nil && j.Arch != "" && !j.Flatpak && len(p.Variants) > 0 && p.Variants[0].Arch == "" {
		j.Log.Warn("--arch changes nothing, because no archive is for one machine")
	}
	return err
}

// readFirst returns a file from the first of the lists that has it, or nil.
func readFirst(name string, limit int64, lists ...[]archive.File) ([]byte, error) {
	for i := 0; name != "" && i < len(lists); i++ {
		if f, err := archive.NewIndex(lists[i]).Resolve(name); err == nil && f.Mode.IsRegular() {
			return f.Read(limit)
		}
	}
	return nil, nil
}

// summaries gathers the summary's translations: from the recipe, then from
// .po files, then from committed activity.linfo files.
func (j *job) summaries(translations []bundle.Translation) ([]recipe.Translation, error) {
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
