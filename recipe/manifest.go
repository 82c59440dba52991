package recipe

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/internal/manifest"
)

// ManifestDirs lists the directories in which a project's own manifest is looked for.
func ManifestDirs() []string { return []string{".", "flatpak", "build-aux", "build-aux/flatpak"} }

// findManifest returns the project's manifest, or "". One for development counts last.
func findManifest(project fs.FS) string {
	var found []string
	for _, dir := range ManifestDirs() {
		entries, _ := fs.ReadDir(project, dir) // A directory that does not exist has no entries.
		for _, e := range entries {
			if name := path.Join(dir, e.Name()); manifest.Named(name) {
				if data, err := ReadFile(project, name); err == nil && manifest.Is(name, data) {
					found = append(found, name)
				}
			}
		}
	}
	i := slices.IndexFunc(found, func(name string) bool {
		return !strings.Contains(strings.ToLower(path.Base(name)), ".devel.")
	})
	return append(found, "")[max(i, 0)]
}

// manifestReader reads a Flatpak manifest, with the AppStream metainfo beside it.
type manifestReader struct{}

func (manifestReader) reads(name string) bool { return manifest.IsFile(name) }

func (manifestReader) find(project fs.FS) (string, error) {
	if findMetainfo(project, "") == "" {
		return "", nil
	}
	return findManifest(project), nil
}

func (manifestReader) places(base string) []string {
	if !manifest.Named(base) {
		return nil
	}
	paths := ManifestDirs()
	for i, dir := range paths {
		paths[i] = path.Join(dir, base)
	}
	return paths
}

func (manifestReader) complete(r *Recipe, project fs.FS) (Diagnostics, error) {
	name := findMetainfo(project, r.Flatpak.ID)
	if name == "" {
		return nil, nil
	}
	data, err := ReadFile(project, name)
	if err != nil {
		return nil, err
	}
	return readMetainfo(r, name, data), nil
}

// parse takes from a manifest what a recipe would say. Its metainfo has the rest.
func (manifestReader) parse(name string, data []byte) (*Recipe, Diagnostics) {
	r := newReader(name, false)
	root, fault := manifest.Parse(name, data)
	switch {
	case fault != nil:
		r.report(Error, manifest.RuleSyntax, fault.Line, fault.Message).Blocking = true
	case !manifest.Is(name, data):
		r.report(Error, manifest.RuleSyntax, 1, "the file is not a Flatpak manifest").Blocking = true
	}
	id, rec := root.Text("app-id", "id"), r.recipe
	rec.Context, rec.Name, rec.Summary, rec.Description = id, id, id, id
	rec.Flatpak = Flatpak{
		Publish: true, Alone: true, Manifest: name, ID: id, Command: root.Text("command"),
		Branch:  root.Text("branch", "default-branch"),
		Runtime: root.Text("runtime"), RuntimeVersion: root.Text("runtime-version"), SDK: root.Text("sdk"),
	}
	if err := CheckContext(id); err != nil && len(r.diagnostics) == 0 {
		r.warn(RuleID, 1, err.Error()).Blocking = true
	}
	return rec, r.diagnostics
}
