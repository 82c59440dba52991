// Package build makes one version from its files: it runs the recipe's commands, and has each output format packed.
package build

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/showcase"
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
	// Packing is that of a published version whose archives are to be matched, or zero for the present one.
	Packing feed.Packing
	// Check has the result refused if it is not what it says, or fails the recipe's test.
	Check bool
	// Attach has the attachment made too, if the recipe asks for one.
	Attach bool
	// HasStore keeps the store's credentials from the commands.
	HasStore bool
	// OnSite reports whether a dependency is a project of the same site. It may be nil.
	OnSite func(name string) bool
	Log    message.Log
	// Found receives the findings in translations, and may stop the job.
	Found func(recipe.Diagnostics) error
}

// Product is all that was made.
type Product struct {
	Artifacts []*pack.Artifact
	Source    pack.Variant
	Variants  []pack.Variant
	// Attachment is the directory of what an attached format made, or "".
	Attachment string
	// Showcase is what the site's pages show. It is nil if only the source was made.
	Showcase *showcase.Showcase
}

// Make runs the recipe's commands, if it has any, and writes the archives.
func Make(ctx context.Context, j Job) (*Product, error) {
	if j.Only == OnlyBundle && !j.Recipe.Activity {
		return nil, hint.Errorf("only a Sugar activity has a .xo").Hint("Leave out --only, or choose source or binary.")
	}
	if err := j.checkRequires(ctx); err != nil {
		return nil, err
	}
	arch := cmp.Or(j.Arch, platform.Host())
	workshop := &builder.Workshop{Time: j.Time, Arch: arch, Note: j.Log.Note, WithoutAWS: j.HasStore}
	defer workshop.Close()
	packer := pack.Packer{Recipe: j.Recipe, Time: j.Time, Dir: j.Dir, Arch: arch, Cross: j.Arch != "", Log: j.Log}

	source, err := j.source(ctx, workshop)
	if err != nil {
		return nil, err
	}
	p := &Product{Source: packer.Offer(packer.Plan(packer.Stem(), j.Recipe.Source.Format, source))}
	p.Source.Arch = feed.SourceArch
	var planned format.Output
	if j.Only != OnlySource {
		in := format.Input{Packer: packer, Committed: j.Files, Source: source, SourceArchive: p.Source, URL: j.URL}
		if planned, err = j.planRunnable(ctx, workshop, in, p); err != nil {
			return nil, err
		}
	}
	p.Variants = planned.Variants
	if p.Artifacts, err = j.wanted(p); err != nil {
		return nil, err
	}
	// The test comes after the packing, so that nothing that it writes is shipped.
	if err = packer.Write(ctx, p.Artifacts); err == nil && j.tests() {
		err = j.test(ctx, workshop, source, p.Variants[0])
	}
	if err != nil || !j.Attach || planned.Attach == nil {
		return p, err
	}
	p.Attachment = filepath.Join(j.Dir, "attachment")
	return p, planned.Attach(ctx, workshop, p.Attachment)
}

// Project is Make for a commit's project, which gives the job its recipe and files. tag is the version's.
func Project(ctx context.Context, p *project.Project, tag string, j Job) (*Product, error) {
	var err error
	if j.Files, err = p.Export(tag); err != nil {
		return nil, err
	}
	j.Recipe = p.Recipe
	j.HasStore = j.HasStore || cmp.Or(p.Recipe.Publish.Store, p.Repo.Config().Get("sweets.store")) != ""
	if j.Found == nil {
		j.Found = func(findings recipe.Diagnostics) error { return p.Judge(findings, j.Log) }
	}
	return Make(ctx, j)
}

// wanted lists the archives to write, each once.
func (j Job) wanted(p *Product) ([]*pack.Artifact, error) {
	variants := p.Variants
	if j.Only == "" || j.Only == OnlySource {
		variants = append([]pack.Variant{p.Source}, variants...)
	}
	var all []*pack.Artifact
	for _, v := range variants {
		for _, a := range slices.Concat(v.Beside, v.Parts) {
			sameName := func(o *pack.Artifact) bool { return strings.EqualFold(o.Name, a.Name) }
			switch i := slices.IndexFunc(all, sameName); {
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
