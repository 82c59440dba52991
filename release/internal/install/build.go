package install

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/platform"
)

// buildSource makes in dir what the recipe in verified source would have released for this machine.
func (o Options) buildSource(ctx context.Context, c candidate, source, dir string) error {
	problem := fmt.Sprintf("version %s has no binary for %s", c.name, platform.Host())
	r, findings, err := recipe.Load(os.DirFS(source))
	if err != nil || findings.Errors() > 0 {
		return hint.Errorf("%s, and its source has no recipe that can be built", problem).
			Hint("Ask the publisher for a binary, or build it with 0compile.")
	}
	// The source archive is what [Source] made.
	r.Source = recipe.Source{Format: recipe.TarGz}
	var commands []string
	for _, s := range []recipe.Script{r.Build.Clean, r.Build.Configure, r.Build.Make, r.Build.Install} {
		if s.Text != "" {
			commands = append(commands, s.Text.String())
		}
	}
	if len(commands) > 0 && !o.Consent(commands) {
		return hint.Errorf("%s", problem).
			Hint("It can be built from source, which runs the publisher's commands as you. " +
				"To allow that, run this again with --build.")
	}
	files, err := archive.FromDisk(source)
	if err != nil {
		return err
	}
	job := build.Job{
		Recipe: r, Files: files, Time: c.Origin.Time, Dir: source + ".archives", Only: build.OnlyBinary, Log: o.Log,
		Found: func(recipe.Diagnostics) error { return nil },
	}
	job.Supplier = o.supplierFor(c)
	job.HasStore = len(c.from.Stored()) > 0
	if job.Time.IsZero() {
		job.Time = time.Now().Truncate(time.Second)
	}
	if err := os.Mkdir(job.Dir, 0o777); err != nil {
		return err
	}
	product, err := build.Make(ctx, job)
	if err != nil {
		return err
	}
	target, err := archive.NewTarget(dir)
	if err != nil {
		return err
	}
	defer target.Close()
	byLanguage := func(a, b pack.Variant) int { return languageRank(a.Lang) - languageRank(b.Lang) }
	for _, part := range slices.MinFunc(product.Variants, byLanguage).Parts {
		if err := target.Unpack(ctx, part.Path, part.Spec.Format, part.Spec.Root, ""); err != nil {
			return err
		}
	}
	return nil
}
