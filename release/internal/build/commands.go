package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/system"
)

// execRule is lint's check of exec. A recipe that switches it off is not second-guessed here either.
const execRule recipe.Rule = "exec-target"

// checkCommands refuses a variant that lacks what a command starts. It returns the files that they do start.
func (c checker) checkCommands(ctx context.Context, v pack.Variant) ([]archive.File, error) {
	r, files := c.Recipe, v.Files()
	if len(r.Commands) == 0 {
		return nil, nil
	}
	tree := launch.Tree{Files: archive.Outline(files), Prefix: v.Prefix, Arch: v.Arch}
	// Lint has judged the commands against the commit's files, and the variant may have no others.
	judged := !r.Build.Needed() && r.Source.Exec.Text == "" && len(r.Archives) == 0 ||
		slices.Contains(r.Ignore, execRule)
	index := sync.OnceValue(func() archive.Index { return archive.NewIndex(files) })
	var programs []archive.File
	for _, command := range r.Commands {
		needs, err := launch.Inspect(r, command, tree)
		if err != nil {
			return nil, err
		}
		where := fmt.Sprintf("%s:%d: %s", r.Path, command.Exec.Line, command.Exec.Option)
		for _, name := range needs.Programs {
			if f, err := index().Resolve(name); err == nil {
				programs = append(programs, f)
			} else if errors.Is(err, archive.ErrDangling) {
				return nil, hint.Errorf("%s runs %s, a link that %w", where, name, err).
					Hint("Correct the link, or see that nothing leaves its target out.")
			}
		}
		if top, _, _ := strings.Cut(needs.Module, "."); top != "" && !hasModule(tree.Files, top) &&
			(hasModule(c.built, top) || c.isOwnName(top)) {
			needs.Absent = "the module " + needs.Module
		}
		if !judged && (needs.Absent != "" || needs.Outside != "" && c.shouldShip(ctx, command, needs, where)) {
			return nil, hint.Errorf("%s runs %s, which the build did not make, or which is not shipped",
				where, cmp.Or(needs.Absent, needs.Outside)).
				Hint("Correct exec or the build, and see that no [Archive] leaves the file out.").
				Hint("If it comes from elsewhere, name its package in requires, or put %s in [Lint] ignore.", execRule)
		}
		for _, word := range needs.Kept {
			c.Log.Warn(fmt.Sprintf("%s passes %s as written, which is then looked for in the user's directory; "+
				"for the shipped file, write ./%[2]s", where, word))
		}
	}
	return programs, nil
}

// shouldShip reports whether a program that the variant lacks was meant to be in it, and is not the system's.
func (c checker) shouldShip(ctx context.Context, command recipe.Command, needs launch.Needs, where string) bool {
	r, name := c.Recipe, needs.Outside
	requires := slices.Concat(r.Requires, command.Requires)
	if slices.ContainsFunc(requires, func(d recipe.Dependency) bool { return d.Name == name }) {
		return false
	}
	// An earlier version may be installed on this machine, so finding it here proves nothing.
	if c.isOwnName(name) || c.wasMade(name) {
		return true
	}
	if !r.Build.Needed() && r.Source.Exec.Text == "" {
		return false
	}
	expected := len(r.SearchPath(command)) > 0 && !needs.UsesFiles
	if system.HasProgram(name) {
		return expected && len(requires) == 0
	}
	for _, d := range requires {
		m := r.Mapping(d)
		// Another feed or project, or a package that is not installed here, may bring it.
		if m.Feed != "" || system.Find(ctx, m.Packages).Presence != system.Present {
			if !expected {
				c.Log.Warn(fmt.Sprintf("%s runs %s, which the build did not make and this machine does not have",
					where, name))
			}
			return expected
		}
	}
	return true
}

// wasMade reports whether the build has a program of that name anywhere.
func (c checker) wasMade(name string) bool {
	for made, node := range c.built {
		if path.Base(made) == name && node.Mode.IsRegular() && node.Mode&0o111 != 0 {
			return true
		}
	}
	return false
}

func (c checker) isOwnName(name string) bool {
	return strings.EqualFold(name, c.Recipe.Context) || strings.EqualFold(name, c.Recipe.Name)
}

// hasModule reports whether a Python module or package is among the files, in any directory.
func hasModule(files archive.Manifest, module string) bool {
	for name, node := range files {
		stem, _, _ := strings.Cut(path.Base(name), ".")
		if stem == module && (node.Mode.IsDir() || slices.Contains([]string{".py", ".so", ".pyd"}, path.Ext(name))) {
			return true
		}
	}
	return false
}
