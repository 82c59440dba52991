package pack

import (
	"errors"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/bundle"
)

// planRunnable adds the archives that users run.
func (j Job) planRunnable(p *Product) error {
	r := j.Recipe
	if r.Build.Needed() || r.Source.Exec.Text != "" || len(r.Archives) > 0 || len(r.Source.Include)+len(r.Source.Exclude) > 0 {
		return errors.New("the sections [Build], [Archive] and [Source] are not supported\nRelease the files as they are committed, without these sections.")
	}
	translations, findings, err := bundle.Translations(r, j.Files)
	if err != nil {
		return err
	}
	if p.Summaries, err = j.summaries(translations); err != nil {
		return err
	}
	if !r.Activity {
		// With nothing to build, the source is what runs.
		p.Artifacts, p.Variants = []*Artifact{p.Source}, []Variant{{Parts: []*Artifact{p.Source}}}
		return nil
	}
	if err := j.Found(findings); err != nil {
		return err
	}
	files, err := bundle.Files(r, j.Files, translations, j.Warn)
	if err != nil {
		return err
	}
	name := bundle.Name(r)
	xo := j.planFile(name+"-"+r.Version.String()+".xo", archive.Spec{Format: recipe.Zip, Root: name + ".activity", Time: j.Time}, files)
	v := Variant{Parts: []*Artifact{xo}}
	p.Artifacts = append(p.Artifacts, xo)
	if j.Only != OnlyBundle && !archive.Portable(recipe.Zip, xo.Spec.Root, files) {
		tarball := j.plan(stem(r)+"-bundle", recipe.TarGz, files)
		v = Variant{Parts: []*Artifact{tarball}, Beside: []*Artifact{xo}}
		p.Artifacts = append(p.Artifacts, tarball)
	}
	p.Variants = []Variant{v}
	return nil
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
