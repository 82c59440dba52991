package audit

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path"
	"slices"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// rebuilder builds a feed's releases again from their commits, and compares.
type rebuilder struct {
	ctx context.Context
	// repos may have the source. Any may be nil.
	repos  []*gitops.Repo
	audit  auditor
	report *Report
	log    message.Log
}

func (b rebuilder) all() {
	if len(b.report.Signers) == 0 {
		b.report.Notes = append(b.report.Notes,
			"nothing was rebuilt, since that runs commands and the feed is not trusted")
		return
	}
	for _, release := range b.report.Feed.Releases() {
		if from := release.Origin().Import; from.Source != "" && !b.hasCommit(release.Origin().Commit) {
			b.report.Notes = append(b.report.Notes,
				fmt.Sprintf("version %s was not rebuilt: it is a copy from %s", release.Name(), from.Source))
		} else if release.Origin().Commit == "" {
			b.report.Notes = append(b.report.Notes,
				fmt.Sprintf("version %s was not rebuilt: another tool made it", release.Name()))
		} else if err := b.release(release); err != nil {
			b.report.Problem("version "+release.Name(), fmt.Errorf("it cannot be rebuilt: %w", err))
		}
	}
}

func (b rebuilder) hasCommit(name string) bool {
	id, err := gitops.ParseID(name)
	return err == nil && slices.ContainsFunc(b.repos, func(repo *gitops.Repo) bool {
		if repo == nil {
			return false
		}
		_, err := repo.Commit(id)
		return err == nil
	})
}

func (b rebuilder) project(origin feed.Origin) (*project.Project, error) {
	for _, repo := range b.repos {
		if repo == nil {
			continue
		}
		commit, err := repo.Resolve(origin.Commit)
		if err != nil {
			continue
		}
		projects, err := project.All(repo, commit)
		for _, p := range projects {
			if p.FeedPath() == b.report.Path {
				return p, nil
			}
		}
		return nil, cmp.Or(err, fmt.Errorf("commit %s has no recipe for it", commit.ID.Short()))
	}
	return nil, fmt.Errorf("the commit of %s is not here; run this in a clone of the project, after git fetch --tags",
		cmp.Or(origin.Tag, origin.Version))
}

func (b rebuilder) release(release feed.Release) error {
	origin := release.Origin()
	p, err := b.project(origin)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp(b.audit.Scratch, "")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	job := build.Job{
		Time: origin.Time, Packing: origin.Packing, Dir: dir, Supplier: b.supplier(&release),
		URL: p.ArchiveURL(site.AddressOf(b.report.Feed.URI())), Log: b.log.NotesOnly(),
	}
	job.Targets, job.Only = rebuildable(p.Recipe, release)
	job.HasStore = len(b.report.Feed.Stored()) > 0
	// An archive that holds its own address has the one that it was first published at.
	onSite := job.URL
	job.URL = func(name string) string {
		for _, file := range release.Files() {
			if at, _ := site.Address("").PathOf(file); file.Name() == name && site.IsUploaded(at) {
				return file.Href
			}
		}
		return onSite(name)
	}
	if origin.Import.Source != "" {
		// An import leaves out a translation that is broken.
		job.Found = func(recipe.Diagnostics) error { return nil }
	}
	tag := cmp.Or(origin.Tag, origin.Import.Tag,
		project.ConfiguredPattern(p.Repo, p.Recipe.Publish).Name(p.Recipe.Version))
	product, err := build.Project(b.ctx, p, tag, job)
	if err != nil {
		return err
	}
	variants, compared := append(product.Variants, product.Source), map[string]bool{}
	for _, impl := range release.Implementations {
		i := slices.IndexFunc(variants, func(v pack.Variant) bool { return v.ID(p.Recipe.Version) == impl.ID })
		if i < 0 {
			b.report.Notes = append(b.report.Notes, impl.ID+" was not rebuilt: it is for another machine")
			continue
		}
		artifacts := slices.Concat(variants[i].Parts, variants[i].Beside)
		if len(artifacts) != len(impl.Files) {
			return fmt.Errorf("%s now has %d archives, and was published with %d",
				impl.ID, len(artifacts), len(impl.Files))
		}
		for k, file := range impl.Files {
			if !compared[file.Href] {
				compared[file.Href] = true
				b.compare(file, artifacts[k])
			}
		}
	}
	return nil
}

// rebuildable returns the published machines among a recipe's targets, or this machine if it has none.
// Of a release that is only for others, it is the source that can be made again.
func rebuildable(r *recipe.Recipe, release feed.Release) ([]string, build.Only) {
	lacks := func(arch string) bool {
		return !slices.ContainsFunc(release.Implementations,
			func(impl feed.Implementation) bool { return impl.Arch == arch })
	}
	targets, _ := platform.Choose(r.Build.Targets, nil) // The release has read them.
	if !lacks("") {
		return targets[:min(len(targets), 1)], ""
	} else if len(targets) == 0 {
		targets = []string{platform.Host()}
	}
	if targets = slices.DeleteFunc(targets, lacks); len(targets) == 0 {
		return nil, build.OnlySource
	}
	return targets, ""
}

// supplier gives a release's builds what they had.
// A project of the site must be signed as it was then, or as this one is.
func (b rebuilder) supplier(release *feed.Release) build.Supplier {
	s := install.NewSupplier(install.Site{
		Open: b.audit.files, Keys: func() sign.Trust { return b.audit.signersTrust(b.report) },
	}, site.AddressOf(b.report.Feed.URI()), b.log.NotesOnly())
	s.Exact = release
	return s
}

// compare goes by the digest, since a compressor's bytes change with its version.
func (b rebuilder) compare(published feed.File, built *pack.Artifact) {
	name := path.Base(published.Href)
	if published.Digest == built.Manifest.Digest() {
		how := "bytes"
		if published.SHA256 != built.SHA256 {
			how = "files, compressed to other bytes"
		}
		b.report.Notes = append(b.report.Notes, name+" rebuilds to the same "+how)
		return
	}
	differing := built.Manifest.Differences(b.audit.Manifest(b.ctx, b.report, published, built.Spec.Root))
	b.report.Problem(name, fmt.Errorf("rebuilt from its tag, it differs in %s", message.AtMost(50, differing)))
}
