// Package pack makes the archives of one version from a list of source files.
package pack

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
)

// Only limits what is made.
type Only string

// The limits. The zero Only is everything.
const (
	OnlySource Only = "source"
	OnlyBundle Only = "xo"
	OnlyBinary Only = "binary"
)

// Job is one version to pack.
type Job struct {
	Recipe *recipe.Recipe
	Files  []archive.File
	Time   time.Time
	// Dir receives the archives.
	Dir  string
	Only Only
	// Arch is the machine that the build is for, if that is not this one.
	Arch string
	// PublishedSource is a source archive on disk that stands for what [Source] exec would make.
	PublishedSource string
	// URL gives the address at which an archive will be published. It is nil if that is not known.
	URL func(name string) string
	// Flatpak has flatpak-builder run too.
	Flatpak bool
	// OnSite reports whether a dependency is a project of the same site. It may be nil.
	OnSite func(name string) bool
	Log    message.Log
	// Found receives the findings in translations, and may stop the job.
	Found func(recipe.Diagnostics) error
}

// job is a Job under way.
type job struct {
	Job
	workshop *builder.Workshop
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
}

// Manifest describes the unpacked variant.
func (v Variant) Manifest() archive.Manifest {
	manifests := make([]archive.Manifest, len(v.Parts))
	for i, part := range v.Parts {
		manifests[i] = part.Manifest
	}
	return archive.Merge(manifests...)
}

// Product is all that was made.
type Product struct {
	Artifacts []*Artifact
	Source    Variant
	Variants  []Variant
	// Flatpak is the directory of the repository that flatpak-builder made, or "".
	Flatpak string
	// Icon is nil if there is none.
	Icon []byte
	// Summaries are the translations of the recipe's summary.
	Summaries []recipe.Translation
}

// Make runs the recipe's commands, if it has any, and writes the archives.
func Make(ctx context.Context, order Job) (*Product, error) {
	if order.Only == OnlyBundle && !order.Recipe.Activity {
		return nil, hint.Errorf("only a Sugar activity has a .xo").
			Hint("Leave out --only, or choose source or binary.")
	}
	j := &job{order, &builder.Workshop{Time: order.Time, Arch: cmp.Or(order.Arch, platform.Host()), Note: order.Log.Note}}
	defer j.workshop.Close()
	if err := j.checkRequires(ctx); err != nil {
		return nil, err
	}
	source, err := j.source(ctx)
	if err != nil {
		return nil, err
	}
	p := &Product{Source: j.offer(j.plan(stem(j.Recipe), j.Recipe.Source.Format, source))}
	p.Source.Arch = feed.SourceArch
	if j.Only != OnlySource {
		if err := j.planRunnable(ctx, p, source); err != nil {
			return nil, err
		}
	}
	if p.Artifacts, err = j.wanted(p); err != nil {
		return nil, err
	}
	if err := j.writeAll(ctx, p.Artifacts); err != nil || !j.Flatpak {
		return p, err
	}
	return p, j.buildFlatpak(ctx, p)
}

func (j *job) writeAll(ctx context.Context, artifacts []*Artifact) error {
	meter := &meter{name: "Packing " + stem(j.Recipe), report: j.Log.OnProgress}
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

// wanted lists the archives to write, each once.
func (j *job) wanted(p *Product) ([]*Artifact, error) {
	variants := p.Variants
	if j.Only == "" || j.Only == OnlySource {
		variants = append([]Variant{p.Source}, variants...)
	}
	var all []*Artifact
	for _, v := range variants {
		for _, a := range slices.Concat(v.Beside, v.Parts) {
			switch i := slices.IndexFunc(all, func(o *Artifact) bool { return strings.EqualFold(o.Name, a.Name) }); {
			case j.Only == OnlyBundle && !strings.HasSuffix(a.Name, ".xo"):
			case i < 0:
				all = append(all, a)
			case all[i] != a:
				return nil, hint.Errorf("two archives would both be named %s", a.Name).
					Hint("Rename an [Archive:NAME] section.")
			}
		}
	}
	return all, nil
}
