package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/system"
)

// selection is what has been chosen for a feed and all that it needs.
type selection struct {
	*solve.Solution
	root  candidate
	parts map[string]part
}

// part is the choice for one feed: a download, a distribution's package, or neither if it is left out.
type part struct {
	name     string
	download *candidate
	// packages are this distribution's, of which any will do. unmet is set unless one is there in a fitting version.
	packages []string
	unmet    bool
	usage    func() feed.Usage
}

// offers gives the solver its candidates.
type offers struct {
	Options
	ctx context.Context
	// lenient lets a package count whatever its version.
	lenient bool
	feeds   map[string]loaded
	parts   map[*solve.Candidate]part
}

// solve chooses among a feed's candidates, and for all that they need. A package that
// is missing does not stop that, and nor does one of the wrong version if nothing else helps.
func (o Options) solve(ctx context.Context, root loaded, candidates []candidate) (selection, error) {
	source := offers{o, ctx, false, map[string]loaded{root.URI(): root}, map[*solve.Candidate]part{}}
	offer := solve.Offer{Name: nameOf(root)}
	for _, c := range candidates {
		offer.Candidates = append(offer.Candidates, source.download(offer.Name, c))
	}
	solution, err := solve.Solve(root.URI(), offer, commandNames, source.offer)
	if errors.Is(err, solve.ErrConflict) {
		source.lenient = true
		solution, err = solve.Solve(root.URI(), offer, commandNames, source.offer)
	}
	if err != nil {
		return selection{}, err
	}
	chosen := selection{Solution: solution, parts: map[string]part{}}
	for uri, c := range solution.Chosen {
		chosen.parts[uri] = source.parts[c]
	}
	chosen.root = *chosen.parts[root.URI()].download
	return chosen, nil
}

func nameOf(f loaded) string { return cmp.Or(message.OneLine(f.Metadata().Name), f.URI()) }

// commandNames lists the commands that are for users.
func commandNames(u feed.Usage) (names []string) {
	for _, c := range u.Commands {
		if c.Name != "test" && c.Name != "compile" {
			names = append(names, c.Name)
		}
	}
	return names
}

func (s offers) download(name string, c candidate) *solve.Candidate {
	offered := &solve.Candidate{
		Label: c.name, Version: c.version, Arch: c.Arch, Distribution: "0install",
		Usage: sync.OnceValue(func() feed.Usage {
			return c.like().Usage()
		}),
	}
	s.parts[offered] = part{name: name, download: &c, usage: offered.Usage}
	return offered
}

func (s offers) offer(uri, by string, importance feed.Importance) (solve.Offer, error) {
	leftOut := func() (solve.Offer, error) {
		standIn := &solve.Candidate{}
		s.parts[standIn] = part{name: uri, unmet: true, usage: func() feed.Usage { return feed.Usage{} }}
		return solve.Offer{Name: uri, Candidates: []*solve.Candidate{standIn}}, nil
	}
	// Even so, a launcher may need the system's shell, which the site offers as a package.
	if name, _ := site.AddressOf(s.feeds[by].URI()).Path(uri); s.NoDeps && !site.IsPackagePath(name) {
		return leftOut()
	}
	f, err := s.loadRelated(s.ctx, uri, s.feeds[by], false)
	switch {
	case err == nil:
	case s.ctx.Err() != nil:
		return solve.Offer{}, err
	case importance == feed.Recommended:
		s.Log.Warn("a recommended dependency is passed over: " + hint.Problem(err))
		return solve.Offer{Name: uri}, nil
	case s.NoDeps:
		return leftOut()
	default:
		return solve.Offer{}, fmt.Errorf("a dependency of %s: %w", nameOf(s.feeds[by]), err)
	}
	s.feeds[uri] = f
	s.warnOfRemoved(f)
	feeds, anyVersion := s.withImports(s.ctx, f), s.Options
	anyVersion.Version = ""
	fitting, rejected := anyVersion.rank(feeds)
	offer := solve.Offer{Name: nameOf(f), Rest: message.Some(rejected)}
	for _, c := range fitting {
		offer.Candidates = append(offer.Candidates, s.download(offer.Name, c))
	}
	for _, each := range feeds {
		offer.Candidates = s.addPackage(offer, each, importance)
	}
	return offer, nil
}

// addPackage puts a feed's package among the candidates. One that is installed
// comes before all but stable ones of a higher version, and one that is not comes last.
func (s offers) addPackage(offer solve.Offer, f loaded, importance feed.Importance) []*solve.Candidate {
	usages := f.PackageUsages()
	if len(usages) == 0 {
		return offer.Candidates
	}
	var suited []recipe.Package
	p, usage := part{name: offer.Name}, usages[0].Usage
	for _, u := range usages {
		if each := (recipe.Package{Distribution: u.Distributions, Name: u.Name}); system.Suits(each) {
			if suited, p.packages = append(suited, each), append(p.packages, u.Name); len(suited) == 1 {
				usage = u.Usage
			}
		}
	}
	found, known := s.packages[f.URI()]
	if !known {
		found = system.Find(s.ctx, suited)
		s.packages[f.URI()] = found
	}
	p.usage = func() feed.Usage { return usage }
	all := offer.Candidates
	if found.Presence == system.Present {
		installed := &solve.Candidate{
			Label: found.Version.String(), Version: found.Version, Distribution: system.Distribution(), Usage: p.usage,
		}
		s.parts[installed] = p
		at := slices.IndexFunc(all, func(c *solve.Candidate) bool {
			other := s.parts[c].download
			return other == nil || other.stability > 0 || version.Compare(other.version, found.Version) <= 0
		})
		if at < 0 {
			at = len(all)
		}
		all = slices.Insert(all, at, installed)
	}
	// What is only recommended is not asked for.
	if importance != feed.Recommended && (found.Presence != system.Present || s.lenient) {
		wanted := &solve.Candidate{Distribution: system.Distribution(), Usage: p.usage}
		p.unmet = true
		s.parts[wanted], all = p, append(all, wanted)
	}
	return all
}

// unmet describes what a selection needs and this machine lacks, and lists the packages among that.
func (o Options) unmet(chosen selection) (descriptions, packages []string) {
	for _, uri := range chosen.Order {
		p, limits := chosen.parts[uri], ""
		needs := slices.DeleteFunc(slices.Clone(chosen.Demands[uri]), func(n feed.Need) bool {
			return n.Importance != feed.Essential
		})
		for _, need := range needs {
			need.Commands = nil
			limits += solve.Limits(need)
		}
		switch {
		case !p.unmet || len(needs) == 0:
		case len(p.packages) > 0:
			descriptions = append(descriptions, "the package "+strings.Join(slices.Compact(p.packages), " or ")+limits)
			packages = append(packages, p.packages[0])
		case p.name != uri:
			descriptions = append(descriptions, p.name+limits+", whose package on this system the feed does not name")
		case !o.hasInstalled(uri, needs):
			descriptions = append(descriptions,
				fmt.Sprintf("%s%s; get it with: git sweets install %s", uri, limits, shell.Quote(uri)))
		}
	}
	return descriptions, packages
}

// hasInstalled reports whether the user has installed a feed by itself, in a version that some needs take.
func (o Options) hasInstalled(uri string, needs []feed.Need) bool {
	p, _ := o.readPin(uri) // A pin that cannot be read has no receipts.
	return slices.ContainsFunc(p.Installed, func(r receipt) bool {
		v, err := version.Parse(r.Version)
		refuses := func(need feed.Need) bool { return !solve.Allow(need, v) }
		return err == nil && exists(r.Dir) && !r.isDependency() && !slices.ContainsFunc(needs, refuses)
	})
}
