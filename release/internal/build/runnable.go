package build

import (
	"context"
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sync/errgroup"

	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/showcase"
)

// target is the build for one machine.
type target struct {
	*builder.Workshop
	// Output is set once it is built.
	format.Output
	built builder.Installed
}

// targets gives each machine a workshop.
func (j Job) targets(watch *builder.Watch) (all []*target) {
	for _, arch := range j.Targets {
		all = append(all, &target{Workshop: j.workshop(arch, watch)})
		if len(j.Targets) > 1 {
			all[len(all)-1].Label = arch
		}
	}
	if all == nil {
		all = []*target{{Workshop: j.workshop(platform.Host(), watch)}}
	}
	return all
}

func closeAll(targets []*target) {
	for _, t := range targets {
		t.Close()
	}
}

// maxParallel bounds the builds that run at once on a small machine. A build leaves its cores idle much of the time.
const maxParallel = 8

// eachTarget does some work for all of them side by side. The first failure stops the others.
func eachTarget(ctx context.Context, targets []*target, work func(context.Context, *target) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(maxParallel, runtime.GOMAXPROCS(0)))
	for _, t := range targets {
		group.Go(func() error {
			err := work(ctx, t)
			if err != nil && t.Label != "" {
				return fmt.Errorf("for %s: %w", t.Label, err)
			}
			return err
		})
	}
	return group.Wait()
}

// planRunnable builds the source, and plans the archives that users run. It gives p what the site shows of them.
func (j Job) planRunnable(ctx context.Context, targets []*target, in format.Input, p *Product) error {
	r := j.Recipe
	translations, findings, err := bundle.Translations(r, in.Source, j.Packing == feed.FirstPacking)
	if err == nil && r.Activity {
		err = j.Found(findings)
	}
	if err != nil {
		return err
	}
	in.Translations, in.Cross = translations, len(j.Targets) > 0
	err = eachTarget(ctx, targets, func(ctx context.Context, t *target) error { return j.planTarget(ctx, t, in) })
	if err != nil {
		return err
	}
	if variants := targets[0].Variants; in.Cross && !j.Attach && len(variants) > 0 && variants[0].Arch == "" {
		named := "--arch"
		if len(r.Build.Targets) > 0 {
			named = "targets"
		}
		j.Log.Warn(named + " changes nothing, because no archive is for one machine")
	}
	p.Showcase, err = showcase.Of(r, j.Files, targets[0].built.Files, translations)
	return err
}

func (j Job) planTarget(ctx context.Context, t *target, in format.Input) (err error) {
	r := j.Recipe
	var inputs []feed.Input
	if r.Build.Needed() || j.testsOn(t) {
		if inputs, err = j.supply(ctx, t.Workshop, r.Build.Requires, t.Arch); err != nil {
			return err
		}
	}
	t.built = builder.Installed{Files: in.Source, Prefix: "."}
	if !r.Build.Needed() {
		inputs = nil
	} else if t.built, err = t.Build(ctx, r.Build, in.Source); err != nil {
		return err
	}
	// Several targets may make archives of one name.
	if in.Arch, in.Built = t.Arch, t.built.Files; t.Label != "" {
		if in.Dir, err = os.MkdirTemp(j.Dir, ""); err != nil {
			return err
		}
	}
	if t.Output, err = format.Plan(in); err != nil {
		return err
	}
	for i := range t.Variants {
		v := &t.Variants[i]
		v.Prefix, v.Inputs = t.built.Prefix, inputs
		if r.Activity && v.Arch == "" {
			if v.Caveats, err = pack.CaveatsOf(v.Files()); err != nil {
				return err
			}
		}
	}
	if !j.Check {
		return nil
	} else if err := j.check(ctx, in, t.Variants); err != nil || !r.Build.Needed() || len(t.Variants) == 0 {
		return err
	}
	return j.reportLibraries(ctx, t)
}
