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
		entries, _ := fs.ReadDir(project, dir) // Most projects have only the first.
		for _, e := range entries {
			if name := path.Join(dir, e.Name()); manifest.Named(name) {
				if data, err := ReadFile(project, name); err == nil && manifest.Is(name, data) {
					found = append(found, name)
				}
			}
		}
	}
	i := slices.IndexFunc(found, func(name string) bool { return !strings.Contains(strings.ToLower(path.Base(name)), ".devel.") })
	return append(found, "")[max(i, 0)]
}

// readManifest takes from a manifest what a recipe would say. Its metainfo has the rest.
func readManifest(name string, data []byte) (*Recipe, Diagnostics) {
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
		Publish: true, Alone: true, Manifest: name, ID: id, Command: root.Text("command"), Branch: root.Text("branch", "default-branch"),
		Runtime: root.Text("runtime"), RuntimeVersion: root.Text("runtime-version"), SDK: root.Text("sdk"),
	}
	if err := CheckContext(id); err != nil && len(r.diagnostics) == 0 {
		r.warn(RuleID, 1, err.Error()).Blocking = true
	}
	return rec, r.diagnostics
}
