package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/system"
)

// selection is what has been chosen for a feed and all that it needs.
type selection struct {
	*solve.Solution
	root    candidate
	command string
	parts   map[string]part
}

// part is the choice for one feed: a download, a distribution's package, or neither if it is left out.
type part struct {
	name     string
	download *candidate
	// packages are this distribution's, of which any will do. unmet is set unless one is there in a fitting version.
	packages []string
	unmet    bool
	// present is the version that is there all the same, or "".
	present string
	usage   func() feed.Usage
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

// solve chooses among a feed's candidates, and for all that one of its commands needs. A package
// that is missing does not stop that, and nor does one of the wrong version if nothing else helps.
func (o Options) solve(ctx context.Context, root loaded, candidates []candidate, command string) (selection, error) {
	source := offers{o, ctx, false, map[string]loaded{root.URI(): root}, map[*solve.Candidate]part{}}
	offer := solve.Offer{Name: nameOf(root)}
	for _, c := range candidates {
		offer.Candidates = append(offer.Candidates, source.download(offer.Name, c))
	}
	solution, err := solve.Solve(root.URI(), offer, command, source.offer)
	if errors.Is(err, solve.ErrConflict) {
		source.lenient = true
		solution, err = solve.Solve(root.URI(), offer, command, source.offer)
	}
	if err != nil {
		return selection{}, err
	}
	chosen := selection{Solution: solution, command: command, parts: map[string]part{}}
	for uri, c := range solution.Chosen {
		chosen.parts[uri] = source.parts[c]
	}
	chosen.root = *chosen.parts[root.URI()].download
	return chosen, nil
}

// solveCommands returns a selection for each command of the main one's version, that one first. As in
// Zero Install, each has its own, so one that cannot be had does not hold the others back.
func (o Options) solveCommands(ctx context.Context, root loaded, main selection) ([]selection, error) {
	all := []selection{main}
	for _, command := range launcher.Commands(main.root.like().Usage()) {
		if command == main.command {
			continue
		}
		switch chosen, err := o.solve(ctx, root, []candidate{main.root}, command); {
		case err == nil:
			all = append(all, chosen)
		// An outage must not cost an installation one of its commands.
		case ctx.Err() != nil || o.updating && !errors.Is(err, solve.ErrConflict) && o.hadDependency(err):
			return nil, err
		default:
			o.Log.Warn(fmt.Sprintf("the command %s of %s gets no launcher: %s",
				command, nameOf(root), hint.Problem(err)))
		}
	}
	return all, nil
}

// dependencyError is the failure to get the feed at uri.
type dependencyError struct {
	error
	uri string
}

func (e dependencyError) Unwrap() error { return e.error }

// hadDependency reports whether an error is that of a feed from which something is installed.
func (o Options) hadDependency(err error) bool {
	failed, ok := errors.AsType[dependencyError](err)
	known, _ := o.readPin(failed.uri) // A pin that cannot be read has no receipts.
	return ok && len(known.Installed) > 0
}

func nameOf(f loaded) string { return cmp.Or(message.OneLine(f.Metadata().Name), f.URI()) }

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
	if err != nil {
		err = dependencyError{err, uri}
	}
	switch {
	case err == nil:
	case s.ctx.Err() != nil:
		return solve.Offer{}, err
	// An update keeps what it cannot look at.
	case importance == feed.Recommended && (!s.updating || !s.hadDependency(err)):
		s.Log.Warn("a recommended dependency is passed over: " + hint.Problem(err))
		return solve.Offer{Name: uri}, nil
	case s.NoDeps:
		return leftOut()
	default:
		return solve.Offer{}, fmt.Errorf("a dependency of %s: %w", nameOf(s.feeds[by]), err)
	}
	s.feeds[uri] = f
	s.warnOfRemoved(f)
	feeds, failures := s.loadImports(s.ctx, f)
	for _, err := range failures {
		if s.updating && s.hadDependency(err) {
			return solve.Offer{}, fmt.Errorf("a feed that %s imports: %w", nameOf(f), err)
		}
		s.Log.Warn("an imported feed is passed over: " + err.Error())
	}
	anyVersion := s.Options
	anyVersion.Version = ""
	fitting, rejected := anyVersion.rank(feeds)
	offer := solve.Offer{Name: nameOf(f), Rest: message.Some(rejected)}
	for _, c := range fitting {
		offer.Candidates = append(offer.Candidates, s.download(offer.Name, c))
	}
	for _, each := range feeds {
		offer.Candidates = s.addPackage(offer, each)
	}
	return offer, nil
}

// addPackage puts a feed's package among the candidates. One that is installed
// comes before all but stable ones of a higher version, and one that is not comes last.
func (s offers) addPackage(offer solve.Offer, f loaded) []*solve.Candidate {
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
	if found.Presence != system.Present || s.lenient {
		wanted := &solve.Candidate{Distribution: system.Distribution(), Usage: p.usage, Lacking: true}
		p.unmet, p.present = true, found.Version.String()
		s.parts[wanted], all = p, append(all, wanted)
	}
	return all
}
