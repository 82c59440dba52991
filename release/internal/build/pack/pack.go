// Package pack lays out and writes a version's archives. The output formats choose what goes into them.
package pack

import (
	"context"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
)

// Packer plans the archives of one version.
type Packer struct {
	Recipe *recipe.Recipe
	// Time is the one that every archived file carries.
	Time time.Time
	// Dir receives the archives.
	Dir string
	// Arch is the machine that the build is for. Cross is set if the user named it.
	Arch  string
	Cross bool
	Log   message.Log
}

// Variant is one implementation: archives that are unpacked over each other.
type Variant struct {
	// Arch and Lang are empty when any will do.
	Arch, Lang string
	// Prefix is where PREFIX is in the unpacked variant.
	Prefix string
	Parts  []*Artifact
	// Beside is published with the variant, though the feed cannot point at it.
	Beside []*Artifact
	// Inputs are the dependencies that were supplied to the commands that made it.
	Inputs  []feed.Input
	Caveats feed.Caveats
}

// Manifest describes the unpacked variant.
func (v Variant) Manifest() archive.Manifest {
	manifests := make([]archive.Manifest, len(v.Parts))
	for i, part := range v.Parts {
		manifests[i] = part.Manifest
	}
	return archive.Merge(manifests...)
}

// Files lists what the variant unpacks to. A file may be in several of its archives.
func (v Variant) Files() []archive.File {
	if len(v.Parts) == 1 {
		return v.Parts[0].files
	}
	var files []archive.File
	seen := map[string]bool{}
	for _, part := range v.Parts {
		for _, f := range part.files {
			if !seen[f.Path] {
				files, seen[f.Path] = append(files, f), true
			}
		}
	}
	return files
}

// ID tells a version's implementations apart: 1.2, 1.2+src, 1.2+Linux-x86_64+de.
// A digest would not, as the source may be what runs.
func (v Variant) ID(number version.Version) string {
	parts := []string{number.String(), strings.TrimPrefix(v.Arch, "*-"), v.Lang}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "+")
}

// Write writes planned archives, a few at once.
func (p Packer) Write(ctx context.Context, artifacts []*Artifact) error {
	meter := &meter{name: "Packing " + p.Stem(), report: p.Log.OnProgress}
	defer meter.finish()
	lists := make([][]archive.File, len(artifacts))
	for i, a := range artifacts {
		lists[i] = meter.watch(a.files)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(3)
	for i, a := range artifacts {
		group.Go(func() error { return a.write(ctx, lists[i]) })
	}
	return group.Wait()
}
