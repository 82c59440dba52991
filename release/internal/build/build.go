// Package build makes one version from its files: it runs the recipe's commands, and has each output format packed.
package build

import (
	"cmp"
	"context"
	"path/filepath"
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
	// Targets are the machines that the user or the recipe has named. With none, the build is for this one.
	Targets []string
	// Arch is the machine that the attachment is for, if that is not this one.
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
	// Supplier brings the dependencies that are feeds.
	Supplier Supplier
	Log      message.Log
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
	watch := &builder.Watch{Log: j.Log, Steps: j.countSteps()}
	// The source is the same for every target, and a generator that its making compiles must run here.
	workshop := j.workshop(platform.Host(), watch)
	defer workshop.Close()
	packer := pack.Packer{Recipe: j.Recipe, Time: j.Time, Dir: j.Dir, Log: j.Log}

	source, inputs, err := j.source(ctx, workshop)
	if err != nil {
		return nil, err
	}
	p := &Product{Source: packer.Offer(packer.Plan(packer.Stem(), j.Recipe.Source.Format, source))}
	p.Source.Arch, p.Source.Inputs = feed.SourceArch, inputs
	var targets []*target
	if j.Only != OnlySource {
		targets = j.targets(watch)
		defer closeAll(targets)
		in := format.Input{Packer: packer, Committed: j.Files, Source: source, SourceArchive: p.Source, URL: j.URL}
		if err := j.planRunnable(ctx, targets, in, p); err != nil {
			return nil, err
		}
	}
	if err := j.write(ctx, packer, targets, p); err != nil {
		return nil, err
	}
	// The tests come after the packing, so that nothing that they write is shipped.
	if err := j.test(ctx, targets, source); err != nil || !j.Attach || targets == nil || targets[0].Attach == nil {
		return p, err
	}
	p.Attachment, workshop.Supplies = filepath.Join(j.Dir, "attachment"), ""
	workshop.Arch = cmp.Or(j.Arch, workshop.Arch)
	return p, targets[0].Attach(ctx, workshop, p.Attachment)
}

func (j Job) workshop(arch string, watch *builder.Watch) *builder.Workshop {
	return &builder.Workshop{Time: j.Time, Arch: arch, Watch: watch, WithoutAWS: j.HasStore}
}

// countSteps is how many of the recipe's commands are likely to run.
func (j Job) countSteps() (n int) {
	b := j.Recipe.Build
	for _, s := range []recipe.Script{b.Clean, b.Configure, b.Make, b.Install} {
		if s.Text != "" && j.Only != OnlySource {
			n += max(1, len(j.Targets))
		}
	}
	if j.tests() {
		n++
	}
	if j.Recipe.Source.Exec.Text != "" {
		n++
	}
	return n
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
