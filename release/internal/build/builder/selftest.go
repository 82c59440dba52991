package builder

import (
	"context"
	"path"
	"path/filepath"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/shell"
)

// Shipped is the files that a user gets, and the variables by which the program finds them.
type Shipped struct {
	Files []archive.File
	// Bindings have paths from the root of the files.
	Bindings []recipe.Binding
}

// Test runs [Build] test in the build's directory, with the bindings set to a copy of what is shipped.
func (w *Workshop) Test(ctx context.Context, b recipe.Build, source []archive.File, shipped Shipped) error {
	dir, err := w.Dir("build")
	if err == nil && !b.Needed() {
		dir, err = w.unpacked(ctx, "build", source)
	}
	if err != nil {
		return err
	}
	root, err := w.unpacked(ctx, "shipped", shipped.Files)
	if err != nil {
		return err
	}
	var script strings.Builder
	script.WriteString(w.Supplies + "export " + launch.RootVariable + "=" + shell.Quote(root) + "\n")
	for _, binding := range shipped.Bindings {
		value := path.Join(filepath.ToSlash(root), binding.Path)
		script.WriteString("export " + launch.Assignment(binding.Variable, binding.Mode, value) + "\n")
	}
	script.WriteString(shell.Expand(b.Test.Text, variable))
	return w.Run(ctx, Step{
		Name: b.Test.Option, Shown: b.Test.Text.String(), Script: script.String(), Dir: dir,
	})
}
