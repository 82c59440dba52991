package publish

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/upstream"
)

// arrival is one version of an activity on its way to the site.
type arrival struct {
	Imported
	// project is nil if the source could not be read. from says where it came from.
	project *project.Project
	from    feed.Import
	// sha256 is that of a bundle, and "" for a repository's.
	sha256 string
	// One of these is set once its files are ready.
	bundle *upstream.Bundle
	built  *built
}

func (a *arrival) isReady() bool { return a.bundle != nil || a.built != nil }

func (a *arrival) fail(err error) { a.Standing, a.Stability, a.Err = Failed, "", err }

// log keeps the warnings with the arrival, where the user can tell which source they are about.
func (a *arrival) log(to message.Log) message.Log {
	return message.Log{OnNote: to.OnNote, OnOutput: to.OnOutput, OnWarning: func(text string) {
		if !slices.Contains(a.Warnings, text) {
			a.Warnings = append(a.Warnings, text)
		}
	}}
}

// identify notes what the arrival is.
func (a *arrival) identify(p *project.Project, from feed.Import) {
	a.project, a.from = p, from
	a.ID, a.Name, a.Version = p.Recipe.Context, p.Name(), p.Recipe.Version.String()
	a.NeedsPython2 = feed.NeedsPython2(p.Recipe.Exec())
}

// admit sets the arrival's standing by what its feed has.
func (a *arrival) admit(f *feed.Feed, o ImportOptions) {
	r := a.project.Recipe
	release, found := feed.Find(f.Releases(), r.Version)
	same := slices.ContainsFunc(release.Files(), func(file feed.File) bool { return file.SHA256 == a.sha256 })
	if a.sha256 == "" {
		same = release.Origin().Commit == a.project.Commit.ID.String()
	}
	a.Standing, a.Stability, a.Err = Added, string(cmp.Or(o.Stability, r.Rating())), nil
	foreign := checkSource(f, a.from, r, o.NewSource)
	switch _, removed := f.Removed(r.Version, ""); {
	case same:
		a.Standing, a.Stability = Present, release.Stability()
	case found:
		a.fail(refuseOtherBytes(release, r, foreign))
	case foreign != nil:
		a.fail(foreign)
	case removed:
		a.Standing, a.Stability = Removed, ""
	}
}

// refuseOtherBytes is the error for a version that is published. foreign is not nil if it is also another source's.
func refuseOtherBytes(release feed.Release, r *recipe.Recipe, foreign error) error {
	problem := fmt.Sprintf("version %s of %s is already published, with other content", release.Name(), r.Context)
	if release.Name() != r.Version.String() {
		problem = fmt.Sprintf("clients cannot tell version %s of %s from %s, which is already published",
			r.Version, r.Context, release.Name())
	}
	if foreign != nil {
		problem += "; " + hint.Problem(foreign)
	}
	return hint.Errorf("%s", problem).Hint("What is published is never replaced. It takes a new activity_version.")
}

// addTo lists the arrival in its feed, and puts its files on the site.
func (a *arrival) addTo(ctx context.Context, l listing) error {
	if a.built != nil {
		_, err := l.add(ctx, *a.built, "", recipe.Stability(a.Stability))
		return err
	}
	b, r := a.bundle, a.project.Recipe
	if feed.IsAbove(l.feed.Releases(), r.Version) {
		if err := l.describe(r, b.Showcase); err != nil {
			return err
		}
	}
	impl := feed.Implementation{
		ID: pack.Variant{}.ID(r.Version), Version: r.Version.Feed().String(), Stability: a.Stability,
		Released: b.Time.Format(time.DateOnly), Notes: b.Notes, Caveats: b.Caveats,
		Origin: feed.Origin{Version: r.Version.String(), Time: b.Time, Packing: feed.PresentPacking, Import: a.from},
	}
	place, err := l.stored.places(l.site.Draft, l.address, a.project)
	if err != nil {
		return err
	}
	// The feed points at the first.
	for _, file := range []upstream.File{b.Tarball, b.File} {
		if file.Path == "" {
			continue
		}
		at := place(file.Name)
		file.Href, file.Store = at.Href, at.Store
		if impl.Files = append(impl.Files, file.File); impl.Digest == "" {
			format, _ := archive.FormatOf("", file.Name)
			impl.Digest = file.Digest
			impl.Archives = []feed.Archive{
				{Href: at.Href, Size: file.Size, Type: archive.MIMEType(format), Extract: b.Root},
			}
		}
		if err := l.put(file.File, file.Path); err != nil {
			return err
		}
	}
	// Sugar reads none of the options that say what a program needs, and neither does an import.
	run := r.Commands[0]
	run.Requires, run.Bindings = nil, nil
	use, err := l.describeUse(ctx,
		&recipe.Recipe{Activity: true, Context: r.Context, License: r.License, Commands: []recipe.Command{run}},
		pack.Variant{})
	if err != nil {
		return err
	}
	l.feed.Add(impl, use)
	l.feed.SetImported(a.from)
	release, _ := feed.Find(l.feed.Releases(), r.Version)
	return l.site.PutSums(l.address, release)
}
