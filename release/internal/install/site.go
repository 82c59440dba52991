package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
)

// isSite reports whether a location plainly names a site, and not a feed.
func isSite(location string) bool {
	if info, err := os.Stat(location); err == nil {
		return info.IsDir() || filepath.Base(location) == site.CatalogFile
	}
	u, err := url.Parse(location)
	return err == nil && recipe.IsWebURL(location) &&
		(u.Path == "" || strings.HasSuffix(u.Path, "/") || path.Base(u.Path) == site.CatalogFile)
}

// offered is a project of a site, with the address or the path of its feed.
type offered struct {
	catalog.Project
	source string
}

// readSite takes a site's list of projects on its word. Each feed is verified when it is installed.
func readSite(ctx context.Context, location string) ([]offered, error) {
	root := strings.TrimRight(strings.TrimSuffix(location, site.CatalogFile), "/") + "/"
	place := fetch.Place{Files: os.DirFS(root)}
	if recipe.IsWebURL(location) {
		place = fetch.Place{URL: site.Address(root)}
	}
	projects, err := catalog.Read(place.FS(ctx))
	if err != nil {
		return nil, hint.Errorf("cannot read the projects of the site %s: %w", message.Redact(location), err).
			Hint("Give the address of a site's front page, or a directory with its files. " +
				"For a git repository or a mirror, run git sweets serve there.")
	}
	var all []offered
	for _, p := range projects {
		source := filepath.Join(root, p.Feed)
		if place.Files == nil {
			source = place.URL.URL(p.Feed)
		}
		all = append(all, offered{p, source})
	}
	return all, nil
}

// adviseOnSite is the error for a site that was given with no name.
func adviseOnSite(ctx context.Context, location string) error {
	all, err := readSite(ctx, location)
	if err != nil {
		return fmt.Errorf("%s is not a feed, and %w", message.Redact(location), err)
	}
	return hint.Errorf("%s is not a feed but a site, which has %s",
		message.Redact(location), catalog.IDs(projectsOf(all))).
		Hint("Name what to install after it, or give --all.")
}

// errWithheld is no failure to one who asks for all that a site offers.
var errWithheld = errors.New("its versions are all removed, or rated buggy or insecure")

// FromSite installs some of a site's projects or, with no names, all. o.Feed is the site.
// One that fails does not stop the rest.
func FromSite(ctx context.Context, o Options, names []string, report func(Outcome)) error {
	ctx, s, end, err := begin(ctx, o.Log)
	if err != nil {
		return err
	}
	defer end()
	chosen, err := readSite(ctx, o.Feed)
	if err == nil && len(names) > 0 {
		chosen, err = pick(chosen, names)
	}
	if err != nil {
		return err
	}
	defer s.tidy()
	for _, p := range chosen {
		o.session, o.Feed, o.keepsChoices = s, p.source, len(names) == 0
		result, failure := o.install(ctx)
		if err := ctx.Err(); err != nil {
			return err
		}
		if errors.Is(failure, errWithheld) {
			o.Log.Note(fmt.Sprintf("%s is passed over: %v", cmp.Or(p.Name, p.ID()), failure))
			continue
		}
		report(Outcome{Name: cmp.Or(p.Name, p.ID()), Feed: p.URI, Result: result, Err: failure})
	}
	return nil
}

// withEarlierChoices adds how the project was installed before, in the place where it is to go now.
// There is a result if that is all there is to do: a version is held which the feeds no longer offer.
func (o Options) withEarlierChoices(feeds []loaded) (Options, *Result) {
	known, _ := o.receiptsOf(feeds[0]) // Making the plan reports an error.
	user, _ := userPlaces()
	for _, i := range known {
		isParent := func(usual string) bool { return isSameDir(filepath.Dir(i.Dir), cmp.Or(o.Dir, usual)) }
		if i.Asked == nil || !isParent(user.programs()) && !isParent(user.activities()) {
			continue
		}
		o.Testing, o.NoDeps = o.Testing || i.Asked.Testing, o.NoDeps || i.Asked.NoDeps
		switch rating, fault := standingOf(i, feeds); {
		case fault != "" || !exists(i.Dir):
		case rating != "":
			o.Version = i.Asked.Version
		case i.Asked.Version != "":
			return o, &Result{Name: i.name(), Version: i.label(), Stability: i.Stability, Dir: i.Dir, Feed: i.uri}
		}
	}
	return o, nil
}

func projectsOf(all []offered) (projects []catalog.Project) {
	for _, p := range all {
		projects = append(projects, p.Project)
	}
	return projects
}

// pick finds each name, which may also be the place of a feed on this copy of the site.
func pick(all []offered, names []string) (chosen []offered, err error) {
	for _, name := range names {
		i := slices.IndexFunc(all, func(p offered) bool { return p.source == name })
		if i < 0 {
			found, err := catalog.Find(projectsOf(all), name)
			if err != nil {
				return nil, err
			}
			i = slices.IndexFunc(all, func(p offered) bool { return p.Feed == found.Feed })
		}
		if !slices.ContainsFunc(chosen, func(p offered) bool { return p.Feed == all[i].Feed }) {
			chosen = append(chosen, all[i])
		}
	}
	return chosen, nil
}
