package pack

import (
	"context"
	"io"
	"os"
	"path/filepath"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/format/flatpak"
)

// buildFlatpak runs the project's own manifest on its files, or else the exported one on the source archive.
func (j *job) buildFlatpak(ctx context.Context, p *Product) error {
	files, manifest := j.Files, j.Recipe.Flatpak.Manifest
	if manifest == "" {
		source := p.Source.Parts[0]
		exported, err := flatpak.Manifest(j.Recipe, source.files, flatpak.Source{Path: source.Name, SHA256: source.SHA256}, j.Time)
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
