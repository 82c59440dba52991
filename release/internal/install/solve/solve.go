// Package solve chooses an implementation of a feed and of all that it needs, as Zero Install does.
//
// It walks the dependencies depth first, and gives each feed the best candidate with which the rest can
// still be chosen. After a dead end it goes straight back to the latest choice that had a part in that.
package solve

import (
	"maps"
	"slices"
	"strings"

	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
)

// Limits on one solution. Real programs need some tens of feeds, and a few tries for each.
const (
	maxFeeds = 500
	maxTries = 200_000
	maxNeeds = 10_000
)

// Candidate is an implementation, or a distribution's package.
type Candidate struct {
	// Label is its version, as people know it.
	Label string
	// Version is zero if it is not known, and then meets any demand.
	Version version.Version
	Arch    string
	// Distribution is "0install" for what is downloaded.
	Distribution string
	// Lacking is set for one that the user would have to install. A recommended feed is rather left out.
	Lacking bool
	// Usage is nil for one that stands in for what is not installed, and is taken to have every command.
	Usage func() feed.Usage
}

// Offer is what a feed has for this machine, the best first.
type Offer struct {
	Name       string
	Candidates []*Candidate
	// Rest says why it has no others, or is "".
	Rest string
}

// Source gives a feed's offer. by is the feed that needs it. An error ends the search.
type Source func(uri, by string, importance feed.Importance) (Offer, error)

// Solution has the choice for each feed that is needed.
type Solution struct {
	Chosen map[string]*Candidate
	// Order lists those feeds, each after all that it cannot do without. The first feed is last.
	Order []string
	// Demands has what was asked of each.
	Demands map[string][]feed.Need
	// PassedOver says why the first feed's best candidate was not chosen, or is "".
	PassedOver string
}

// demand is a need, with the feed that has it.
type demand struct {
	feed.Need
	by string
	// who names by and its version. blame has the feeds whose choices have led to the demand.
	who   string
	blame []string
}

// agenda is the list of demands that are still to be met.
type agenda struct {
	demand
	rest *agenda
}

type commandOf struct{ uri, name string }

type solver struct {
	root    string
	command string
	source  Source
	offers  map[string]Offer
	// chosen has nil for a recommended feed that is left out.
	chosen   map[string]*Candidate
	demands  map[string][]demand
	expanded map[commandOf]bool
	tries    int
	depth    int
	skipped  string
}

// Solve starts from the feed at root, whose offer is given. command is the one to run, if it has that.
func Solve(root string, offer Offer, command string, source Source) (*Solution, error) {
	s := &solver{
		root: root, command: command, source: source, offers: map[string]Offer{root: offer},
		chosen: map[string]*Candidate{}, demands: map[string][]demand{}, expanded: map[commandOf]bool{},
	}
	if end := s.meet(&agenda{demand: demand{Need: feed.Need{Interface: root}}}); end != nil {
		return nil, end.failure()
	}
	solution := &Solution{Chosen: s.chosen, Demands: map[string][]feed.Need{}, PassedOver: s.skipped}
	maps.DeleteFunc(s.chosen, func(_ string, c *Candidate) bool { return c == nil })
	for uri := range s.chosen {
		for _, d := range s.demands[uri] {
			solution.Demands[uri] = append(solution.Demands[uri], d.Need)
		}
	}
	var err error
	solution.Order, err = s.order()
	return solution, err
}

// meet works through an agenda. It returns nil once all is met, and otherwise leaves the solver as it was.
func (s *solver) meet(a *agenda) (end *deadEnd) {
	if a == nil {
		return nil
	} else if a.OS != "" && platform.Rank(a.OS+"-*") < 0 {
		return s.meet(a.rest)
	}
	s.tries, s.depth = s.tries+1, s.depth+1
	if s.tries > maxTries || s.depth > maxNeeds || len(s.offers) > maxFeeds {
		return &deadEnd{err: errTooLarge}
	}
	uri := a.Interface
	s.demands[uri] = append(s.demands[uri], a.demand)
	switch c, decided := s.chosen[uri]; {
	case !decided && a.Importance != feed.Restricted:
		end = s.decide(a)
	case c != nil && !c.meets(a.Need), c == nil && a.Importance == feed.Essential:
		end = &deadEnd{culprits: append([]string{uri}, a.blame...), clashes: []demand{a.demand}}
	case c == nil:
		end = s.meet(a.rest)
	default:
		end = s.use(a, c, nil)
	}
	if end != nil {
		s.demands[uri], s.depth = s.demands[uri][:len(s.demands[uri])-1], s.depth-1
	}
	return end
}

// decide tries each candidate of the first demand's feed, and then none if that is only recommended.
func (s *solver) decide(a *agenda) *deadEnd {
	uri := a.Interface
	offer, known := s.offers[uri]
	if !known {
		var err error
		if offer, err = s.source(uri, a.by, a.Importance); err != nil {
			return &deadEnd{err: err}
		}
		s.offers[uri] = offer
	}
	candidates := offer.Candidates
	if a.Importance == feed.Recommended {
		at := slices.IndexFunc(candidates, func(c *Candidate) bool { return c.Lacking })
		if at < 0 {
			at = len(candidates)
		}
		candidates = slices.Insert(slices.Clone(candidates), at, nil)
	}
	all := &deadEnd{}
	for _, c := range candidates {
		var end *deadEnd
		if c != nil && slices.ContainsFunc(s.demands[uri], func(d demand) bool { return !c.meets(d.Need) }) {
			continue
		} else if other := s.unmixable(c); other != "" {
			all.culprits, all.mixed = append(all.culprits, other), s.offers[other].Name
			continue
		}
		if s.chosen[uri], all.tried = c, true; c == nil {
			end = s.meet(a.rest)
		} else {
			end = s.use(a, c, s.needsOf(uri, c, c.usage().Wants, []string{uri}))
		}
		if end == nil {
			if uri == s.root {
				s.skipped = all.reason
			}
			return nil
		}
		if delete(s.chosen, uri); end.err != nil || !slices.Contains(end.culprits, uri) {
			return end
		}
		all.add(end)
	}
	return all.exhaust(uri, offer, s.demands[uri])
}

// use goes on with a choice: its own demands, then those of the commands that the first demand wants, then the rest.
func (s *solver) use(a *agenda, c *Candidate, own []demand) *deadEnd {
	uri, names := a.Interface, a.Commands
	isFirst := a.by == "" && uri == s.root
	if isFirst {
		names = []string{s.command}
	}
	var fresh []commandOf
	for _, name := range names {
		command, _ := c.usage().Command(name)
		if key := (commandOf{uri, name}); !s.expanded[key] {
			s.expanded[key], fresh = true, append(fresh, key)
			demands := s.needsOf(uri, c, command.Wants, append([]string{uri}, a.blame...))
			// Zero Install takes a command's dependencies from the last, and starts with the command that it is to run.
			if slices.Reverse(demands); isFirst {
				own = append(demands, own...)
			} else {
				own = append(own, demands...)
			}
		}
	}
	next := a.rest
	for _, d := range slices.Backward(own) {
		next = &agenda{d, next}
	}
	end := s.meet(next)
	for i := 0; end != nil && i < len(fresh); i++ {
		delete(s.expanded, fresh[i])
	}
	return end
}

// needsOf lists what a choice or one of its commands demands. A binding may want another command of the same.
func (s *solver) needsOf(uri string, c *Candidate, wants feed.Wants, blame []string) (all []demand) {
	needs := wants.Needs
	if own := feed.CommandsOf(wants.Bindings); len(own) > 0 {
		needs = append([]feed.Need{{Interface: uri, Commands: own}}, needs...)
	}
	for _, need := range needs {
		all = append(all, demand{need, uri, strings.TrimSpace(s.offers[uri].Name + " " + c.Label), blame})
	}
	return all
}

// unmixable names a feed whose choice cannot be in one program with a candidate, or is "".
func (s *solver) unmixable(c *Candidate) string {
	if c == nil || c.Arch == "" {
		return ""
	}
	for _, uri := range slices.Sorted(maps.Keys(s.chosen)) {
		if other := s.chosen[uri]; other != nil && !platform.CanMix(c.Arch, other.Arch) {
			return uri
		}
	}
	return ""
}

func (c *Candidate) usage() feed.Usage {
	if c.Usage == nil {
		return feed.Usage{}
	}
	return c.Usage()
}

func (c *Candidate) meets(need feed.Need) bool {
	lacks := func(name string) bool {
		_, has := c.usage().Command(name)
		return !has
	}
	return c.Usage == nil || !slices.ContainsFunc(need.Commands, lacks) &&
		(len(need.Distributions) == 0 || slices.Contains(need.Distributions, c.Distribution)) &&
		(c.Version.IsZero() || Allow(need, c.Version))
}

// Allow reports whether a version is one that a need takes.
func Allow(need feed.Need, v version.Version) bool {
	return !slices.ContainsFunc(need.Versions, func(set feed.Versions) bool { return !set.Allow(v) })
}

// order sorts the chosen feeds, and refuses some that cannot do without each other.
func (s *solver) order() ([]string, error) {
	needs := map[string][]string{}
	uris := slices.Sorted(maps.Keys(s.chosen))
	for _, uri := range uris {
		for _, d := range s.demands[uri] {
			if d.Importance == feed.Essential && d.by != uri {
				needs[d.by] = append(needs[d.by], uri)
			}
		}
	}
	var order []string
	var visit func(path []string, uri string) error
	visit = func(path []string, uri string) error {
		if i := slices.Index(path, uri); i >= 0 {
			return s.cycle(append(path[i:], uri))
		} else if slices.Contains(order, uri) {
			return nil
		}
		for _, needed := range needs[uri] {
			if err := visit(append(slices.Clip(path), uri), needed); err != nil {
				return err
			}
		}
		order = append(order, uri)
		return nil
	}
	for _, uri := range append([]string{s.root}, uris...) {
		if err := visit(nil, uri); err != nil {
			return nil, err
		}
	}
	return append(slices.DeleteFunc(order, func(uri string) bool { return uri == s.root }), s.root), nil
}
