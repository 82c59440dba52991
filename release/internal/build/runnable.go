package build

import (
	"context"

	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/showcase"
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

	built := builder.Installed{Files: in.Source, Prefix: "."}
	if err == nil && r.Build.Needed() {
		built, err = w.Build(ctx, r.Build, in.Source)
	}
	if err == nil {
		p.Showcase, err = showcase.Of(r, j.Files, built.Files, translations)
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
