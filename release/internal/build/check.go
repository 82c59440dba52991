package build

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
)

// checker refuses variants that are not what the feed would say of them.
type checker struct {
	Job
	// built is what the recipe's commands made, before any [Archive] chose among it.
	built archive.Manifest
	// source lists the source's machine code, and compiled remembers each archive's.
	source   func() ([]platform.Compiled, error)
	compiled map[*pack.Artifact][]platform.Compiled
}

func (j Job) check(ctx context.Context, in format.Input, variants []pack.Variant) error {
	c := checker{
		Job: j, built: archive.Outline(in.Built), compiled: map[*pack.Artifact][]platform.Compiled{},
		source: sync.OnceValues(func() ([]platform.Compiled, error) { return pack.Compiled(in.Source) }),
	}
	for _, v := range variants {
		programs, err := c.checkCommands(ctx, v)
		if err == nil {
			err = cmp.Or(c.checkMachines(v, programs), checkExtensions(v, programs))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkExtensions refuses a command that Windows could not start.
func checkExtensions(v pack.Variant, programs []archive.File) error {
	for _, f := range programs {
		if platform.IsWindows(v.Arch) && !launch.RunsOnWindows(f.Path) {
			return hint.Errorf("exec runs %s, which Windows does not take for a program", f.Path).
				Hint("Have the build end its name with %%(EXE)s. A script with #! cannot run there.")
		}
	}
	return nil
}

// checkMachines compares a variant's machine code with its architecture.
func (c checker) checkMachines(v pack.Variant, programs []archive.File) (err error) {
	contents := platform.Contents{Arch: v.Arch, Foreign: c.Recipe.Foreign, Source: c.source}
	for _, f := range programs {
		contents.Programs = append(contents.Programs, f.Path)
	}
	if v.Arch == "" && !c.Recipe.Build.Needed() {
		// All the files are prebuilt, so only a command's own can be wrong.
		if contents.Files, err = pack.Compiled(programs); err != nil {
			return err
		}
	} else {
		for _, part := range v.Parts {
			if _, known := c.compiled[part]; !known {
				if c.compiled[part], err = pack.Compiled(part.Files()); err != nil {
					return err
				}
			}
			contents.Files = append(contents.Files, c.compiled[part]...)
		}
	}
	mismatches, err := contents.Mismatches()
	if err != nil || len(mismatches) == 0 {
		return err
	}
	var problems []string
	for _, m := range mismatches {
		problems = append(problems, m.Describe(v.Arch))
	}
	advice := "Give the [Archive] that takes it arch = any, so that only its own kind of machine gets it."
	if v.Arch != "" {
		advice = "Have the recipe's commands compile for $SWEETS_ARCH, as with CC=%(TRIPLE)s-gcc, " +
			"or name the right machine with --arch: only Go follows that by itself."
	}
	refusal := hint.Errorf("%s", message.AtMost(3, problems)).Hint("%s", advice)
	if recipe.IsINI(c.Recipe.Path) && !slices.Contains(contents.Programs, mismatches[0].Path) {
		return refusal.Hint("If it is meant for another machine, say so beside the recipe's version: foreign = %s",
			mismatches[0].Path)
	}
	return refusal
}
