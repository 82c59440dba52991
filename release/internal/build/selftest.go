package build

import (
	"context"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/platform"
)

func (j Job) tests() bool { return j.Check && j.Only != OnlySource && j.Recipe.Build.Test.Text != "" }

// testsOn reports whether the test is run for a target, which it is only if this machine can run the result.
func (j Job) testsOn(t *target) bool { return j.tests() && platform.Rank(t.Arch) >= 0 }

// test runs the recipe's test for one target after another, since tests often claim a port or a file.
func (j Job) test(ctx context.Context, targets []*target, source []archive.File) error {
	var untested []string
	for _, t := range targets {
		// What is for every machine runs here too.
		if j.testsOn(t) || j.tests() && t == targets[0] && t.Variants[0].Arch == "" {
			work := func(ctx context.Context, t *target) error {
				return j.testVariant(ctx, t.Workshop, source, t.Variants[0])
			}
			if err := eachTarget(ctx, []*target{t}, work); err != nil {
				return err
			}
		} else if j.tests() && t.Variants[0].Arch != "" {
			untested = append(untested, t.Arch)
		}
	}
	if len(untested) > 0 {
		j.Log.Note("the test is not run for " + strings.Join(untested, ", ") +
			", whose programs this machine cannot run")
	}
	return nil
}

// testVariant runs it once. As for a command, the variant's bin is on PATH.
func (j Job) testVariant(ctx context.Context, w *builder.Workshop, source []archive.File, v pack.Variant) error {
	shipped := builder.Shipped{Files: v.Files()}
	tree := launch.Tree{Files: archive.Outline(shipped.Files), Prefix: v.Prefix}
	for _, b := range slices.Concat([]recipe.Binding{{Variable: "PATH", Path: "bin"}}, j.Recipe.Bindings) {
		b.Path = tree.Locate(b.Path)
		shipped.Bindings = append(shipped.Bindings, b)
	}
	return w.Test(ctx, j.Recipe.Build, source, shipped)
}
