package pack

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/flatpak"
)

// planSugar makes an Espresso sugar's archive, which has no directory around its files.
func (j *job) planSugar(built []archive.File) ([]Variant, error) {
	r, sugar := j.Recipe, j.Recipe.Espresso
	files := archive.Inside(built, sugar.Directory)
	if len(files) == 0 {
		return nil, fmt.Errorf("there is nothing in the sugar's <directory>, %s\nCorrect the path, or the <script> that should make it.", sugar.Directory)
	}
	shares, files, err := j.share(files)
	if err != nil {
		return nil, err
	}
	name, arch := stem(r), ""
	if shares[0].Native {
		arch = j.workshop.Arch
		name += "-" + plain(arch)
	}
	name += map[recipe.Format]string{recipe.Zip: ".sugar.zip", recipe.TarGz: ".sugar.tgz"}[sugar.Format]
	// The sugar's own copy of the recipe counts if it has one, and must be there.
	data, err := readFirst(recipe.EspressoFile, recipe.MaxSize, files, j.Files)
	if err == nil && data != nil && j.URL != nil {
		data, err = recipe.SetDownload(data, sugar.Format, j.URL(name))
	}
	if err != nil || data == nil {
		return nil, cmp.Or(err, fmt.Errorf("the sugar would have no %s\nSee that no export-ignore leaves it out.", recipe.EspressoFile))
	}
	files = append(slices.DeleteFunc(files, func(f archive.File) bool { return f.Path == recipe.EspressoFile }), archive.Data(recipe.EspressoFile, data))
	v := j.offer(j.planFile(name, archive.Spec{Format: sugar.Format, Time: j.Time}, files))
	v.Arch = arch
	return []Variant{v}, nil
}

// buildFlatpak runs the project's own manifest on its files, or else the exported one on the source archive.
func (j *job) buildFlatpak(ctx context.Context, p *Product) error {
	files, manifest := j.Files, j.Recipe.Flatpak.Manifest
	if manifest == "" {
		source := p.Source.Parts[0]
		exported, err := flatpak.Manifest(j.Recipe, source.files, flatpak.Source{Path: source.Name, SHA256: source.SHA256})
		if err != nil {
			return err
		}
		manifest = j.Recipe.ApplicationID() + ".json"
		files = []archive.File{archive.Data(manifest, exported), {Path: source.Name, Mode: 0o644, Open: func() (io.ReadCloser, int64, error) {
			f, err := os.Open(source.Path)
			return f, source.Size, err
		}}}
	}
	p.Flatpak = filepath.Join(j.Dir, "flatpak")
	return flatpak.Build(ctx, j.workshop, files, manifest, p.Flatpak)
}
