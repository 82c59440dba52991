package publish

import (
	"cmp"
	"context"
	"io/fs"
	"os"
	"slices"
	"time"

	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/install"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// built is an edition with its notes and archives.
type built struct {
	edition
	// arch is the machine that the attachment is for, or "" for this one.
	arch    string
	notes   string
	time    time.Time
	packing feed.Packing
	// known is set if the draft had the version before this run.
	known bool
	// builtFor is the address of the directory that the archives were to go to.
	builtFor string
	// product is nil if the site has everything already.
	product *build.Product
}

// buildEdition makes an edition's notes and archives, unless the site has them.
func buildEdition(
	ctx context.Context, to destination, a siterepo.Attempt, e edition, arch string, log message.Log,
) (built, error) {
	b := built{edition: e, arch: arch}
	f, published, due, err := b.lookUp(to, a)
	if b.known = len(published.Implementations) > 0; !due {
		return b, err
	}
	if !b.known {
		if err := e.checkNumbered(f.Releases(), to.Log); err != nil {
			return b, err
		}
	}
	tags, err := unflattened(to.Repo, a.View, e.tag)
	if err != nil {
		return b, err
	}
	if b.notes, err = e.Notes(to.Repo.History(tags, to.Log), e.tag); err != nil {
		return b, err
	}
	place, err := to.work.places(a.Site.Draft, to.address, e.Project)
	if err != nil {
		return b, err
	}
	job := build.Job{Arch: arch, Check: true, Attach: b.needsAttaching(f), HasStore: to.work.store != nil, Log: log}
	job.URL, b.builtFor = func(name string) string { return place(name).Href }, place("").Href
	job.Supplier = to.supplier(a.Site, f, log)
	if job.Targets = b.arches; len(b.arches) > 0 && b.needsBuild(published) {
		job.Targets = b.lacking(published)
	}
	if job.Dir, err = os.MkdirTemp(to.scratch, ""); err != nil {
		return b, err
	}
	// A further architecture must match the first in all that they share.
	if b.time = published.Origin().Time; b.time.IsZero() {
		b.time, err = e.Time()
	} else if source, ok := published.Source(); ok && e.Recipe.Source.Exec.Text != "" {
		job.PublishedSource, err = savePublished(ctx, a.Site.Draft,
			site.AddressOf(f.URI()), source.Files[0], to.scratch)
	}
	if err != nil {
		return b, err
	}
	b.packing = cmp.Or(published.Origin().Packing, feed.PresentPacking)
	job.Time, job.Packing = b.time, b.packing
	b.product, err = build.Project(ctx, e.Project, e.tag, job)
	return b, err
}

// supplier gives a build the projects of the site. f is the project's own feed, or nil.
func (to destination) supplier(editor *signing.Editor, f *feed.Feed, log message.Log) build.Supplier {
	files := func() fs.FS { return editor.Draft.Base() }
	return install.NewSupplier(install.Site{Open: files, Keys: editor.Keys.Trust, Feed: f}, to.address, log)
}

// lookUp returns the project's feed and what that has of the edition, and reports whether there is more to build.
func (b built) lookUp(to destination, a siterepo.Attempt) (f *feed.Feed, published feed.Release, due bool, err error) {
	if f, err = to.readFeed(a, b.Project); err == nil {
		published, err = b.findPublished(f.Releases())
	}
	return f, published, err == nil && (b.needsBuild(published) || b.needsAttaching(f)), err
}

// machines lists those that the edition is for, by name.
func (e edition) machines() []string {
	if len(e.arches) == 0 {
		return []string{platform.Host()}
	}
	return e.arches
}

// lacking lists the machines that a release has nothing for yet.
func (b built) lacking(published feed.Release) []string {
	return slices.DeleteFunc(slices.Clone(b.machines()), func(arch string) bool {
		return slices.ContainsFunc(published.Implementations, func(impl feed.Implementation) bool {
			return format.OnlyAttached(b.Recipe) || impl.Arch == "" || impl.Arch == arch
		})
	})
}

func (b built) needsBuild(published feed.Release) bool { return len(b.lacking(published)) > 0 }

// needsAttaching reports whether a feed's attachment is to get this version for that machine.
func (b built) needsAttaching(f *feed.Feed) bool {
	attached := format.AttachedFor(b.Recipe)
	return attached != nil && !b.superseded && attached.Due(b.Recipe, f.Attachment(), b.arch)
}
