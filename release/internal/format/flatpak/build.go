package flatpak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/system"
)

// Arch is Flatpak's name for the CPU of an architecture, or of this machine for "".
func Arch(arch string) string {
	_, cpu, _ := strings.Cut(cmp.Or(arch, platform.Host()), "-")
	return cmp.Or(map[string]string{"i686": "i386", "armv7l": "arm"}[cpu], cpu)
}

// ErrAbsent is in the error of Require.
var ErrAbsent = errors.New("is not installed")

// Require names a program of Flatpak's that is absent.
func Require(program string) error {
	if !system.HasProgram(program) {
		return hint.Errorf("the project publishes a Flatpak, and %s %w", program, ErrAbsent).
			Hint("Install it, with the runtime and SDK that the manifest names.")
	}
	return nil
}

// Build runs flatpak-builder on a manifest among the files, and leaves what it made in a new repository at repo.
func Build(ctx context.Context, w *builder.Workshop, files []archive.File, manifest, repo string) error {
	dir, err := w.Dir("flatpak")
	if err != nil {
		return err
	}
	if _, err := archive.NewIndex(files).Resolve(manifest); err != nil {
		return hint.Errorf("the Flatpak manifest %s is not among the files to be shipped", manifest).
			Hint("See that no export-ignore or exclude leaves it out.")
	}
	if err := archive.ToDisk(ctx, filepath.Join(dir, "tree"), files, w.Time); err != nil {
		return err
	}
	// The commit takes the present time: Flatpak refuses an update that is dated before what it has.
	script := fmt.Sprintf("unset SOURCE_DATE_EPOCH CFLAGS CXXFLAGS; "+
		"flatpak-builder --disable-rofiles-fuse --arch=%s --state-dir=state --repo=%s app %s",
		shell.Quote(Arch(w.Arch)), shell.Quote(repo), shell.Quote("tree/"+manifest))
	return w.Run(ctx, builder.Step{Name: "[Flatpak]", Shown: "flatpak-builder " + manifest, Script: script, Dir: dir})
}
