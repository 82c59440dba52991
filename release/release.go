package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/publish"
)

// Options says what Release publishes.
type Options struct {
	Publishing
	Versioning
	// Tag names an existing tag to release instead of HEAD, and AllTags every version tag.
	Tag     string
	AllTags bool
	// Stability replaces the recipe's.
	Stability recipe.Stability
	// Arch names the machine of a cross build, as in Linux-aarch64.
	Arch string
	// Arches names further ones. Given any, they choose among the recipe's targets.
	Arches []string
	// SiteOnly makes and pushes no tag or branch. Unless the feed has releases of the signer's own,
	// the version is recorded as a copy, as by Import.
	SiteOnly bool
	// NewSource is as in ImportOptions. Without it, a release cannot take an imported id.
	NewSource []string
}

// Result is what Release did.
type Result struct {
	Outcome
	Name     string
	Activity bool
	// Runnable is false for a library.
	Runnable bool
	// FlatpakRef is the address of the .flatpakref, or "". With OnlyFlatpak, the feed has nothing but source.
	FlatpakRef  string
	OnlyFlatpak bool
	Versions    []Version
	Skipped     []Skipped
	// Pruned are the versions that the keep setting took off the site.
	Pruned []Removed
	// Postponed is set if only commits and tags were kept: without a push, nothing is uploaded to a store.
	Postponed bool
}

// Version is one version that was released.
type Version struct {
	Version, Tag, Commit, Stability string
	// Files are the version's archives, with their URLs as paths.
	Files []File
	// Added is false if the site had all of it already.
	Added bool
}

// Skipped is a tag that was not released.
type Skipped struct{ Tag, Reason string }

// Release builds, signs and publishes a version. Checks come first and nothing
// is visible until all is ready; run again, it finishes what is left.
func Release(ctx context.Context, repo *gitops.Repo, options Options) (*Result, error) {
	done, err := publish.Release(ctx, repo, publish.ReleaseOptions{
		Options: options.internal(), Versioning: project.Versioning(options.Versioning),
		Tag: options.Tag, AllTags: options.AllTags, Stability: options.Stability,
		Arches:   append([]string{options.Arch}, options.Arches...),
		SiteOnly: options.SiteOnly, NewSource: options.NewSource,
	})
	if done == nil {
		return nil, exported(err)
	}
	r := done.Project.Recipe
	result := &Result{
		Outcome: outcome(done.Outcome), Name: done.Project.Name(), Activity: r.Activity, Runnable: len(r.Commands) > 0,
		OnlyFlatpak: r.Flatpak.Alone, Postponed: done.Postponed,
		Pruned:   convert(done.Pruned, removed),
		Versions: convert(done.Versions, released),
		Skipped:  convert(done.Skipped, func(s publish.Skipped) Skipped { return Skipped(s) }),
	}
	if done.Attachment.Kind == feed.Flatpak {
		result.FlatpakRef = done.Attachment.Entry.Href
	}
	return result, exported(err)
}

func released(v publish.Version) Version {
	return Version{
		Version: v.Version, Tag: v.Tag, Commit: v.Commit, Stability: v.Stability, Files: files(v.Files), Added: v.Added,
	}
}
