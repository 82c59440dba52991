package installer

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// chooser offers the solver what the site has for one machine at a time.
type chooser struct {
	Program
	// machines are those that some feed has been seen to be built for, as the first of their patterns.
	machines []string
	// others has the feeds that were asked for, by path. An absent one is nil.
	others map[string]*feed.Feed
	// implementations lacks the candidates that stand for a distribution's package.
	implementations map[*solve.Candidate]feed.Implementation
}

func newChooser(p Program) *chooser {
	c := &chooser{
		Program: p, others: map[string]*feed.Feed{}, implementations: map[*solve.Candidate]feed.Implementation{},
	}
	c.noteMachines(p.Feed)
	return c
}

// ratings are those that clients pick from, the best first.
var ratings = []string{string(recipe.Stable), string(recipe.Testing), string(recipe.Developer)}

func (c *chooser) isOffered(impl feed.Implementation) bool {
	isAbsent := func(file feed.File) bool { return c.Path(file) == "" }
	return slices.Contains(ratings, impl.Stability) && !strings.HasSuffix(impl.Arch, "-src") && !format.IsSugar(impl) &&
		(!c.OnlyHere || !slices.ContainsFunc(impl.Downloads(), isAbsent))
}

func (c *chooser) noteMachines(f *feed.Feed) {
	for _, release := range f.Releases() {
		for _, impl := range release.Implementations {
			patterns := platform.UnamePatterns(impl.Arch)
			if patterns != nil && !slices.Contains(c.machines, patterns[0]) && c.isOffered(impl) {
				c.machines = append(c.machines, patterns[0])
			}
		}
	}
}

// offer sorts as install does: by rating, version and machine. Of languages it prefers none, and then English.
func (c *chooser) offer(f *feed.Feed, machine string) solve.Offer {
	offer := solve.Offer{Name: cmp.Or(message.OneLine(f.Metadata().Name), f.URI())}
	for _, release := range f.Releases() {
		for _, impl := range release.Implementations {
			if platform.RankOn(machine, impl.Arch) < 0 || !platform.CanMix(machine, impl.Arch) || !c.isOffered(impl) {
				continue
			}
			candidate := &solve.Candidate{
				Label: release.Name(), Version: release.Version, Arch: impl.Arch, Distribution: "0install",
				Usage: sync.OnceValue(impl.Usage),
			}
			offer.Candidates, c.implementations[candidate] = append(offer.Candidates, candidate), impl
		}
	}
	if releases := f.Releases(); len(releases) > 0 && !slices.Contains(ratings, releases[len(releases)-1].Stability()) {
		last := releases[len(releases)-1]
		offer.Rest = last.Name() + " is rated " + last.Stability()
	}
	slices.SortStableFunc(offer.Candidates, func(a, b *solve.Candidate) int {
		x, y := c.implementations[a], c.implementations[b]
		return cmp.Or(slices.Index(ratings, x.Stability)-slices.Index(ratings, y.Stability),
			version.Compare(b.Version, a.Version), platform.RankOn(machine, a.Arch)-platform.RankOn(machine, b.Arch),
			languageRank(x.Langs)-languageRank(y.Langs))
	})
	return offer
}

func languageRank(langs string) int {
	isEnglish := func(lang string) bool { return lang == "en" || strings.HasPrefix(lang, "en_") }
	return slices.Index([]bool{langs == "", slices.ContainsFunc(strings.Fields(langs), isEnglish), true}, true)
}

// packageOf is the name of the distribution's package that a feed of the site stands for, or "".
func (c *chooser) packageOf(uri string) string {
	file, onSite := site.AddressOf(c.Feed.URI()).Path(uri)
	if !onSite || !site.IsPackagePath(file) {
		return ""
	}
	name, _, _ := strings.Cut(strings.TrimSuffix(path.Base(file), ".xml"), "@")
	return name
}

// other is the site's feed with a uri, or nil.
func (c *chooser) other(uri string) *feed.Feed {
	name, onSite := site.AddressOf(c.Feed.URI()).Path(uri)
	if !onSite || !site.IsFeedPath(name) {
		return nil
	}
	f, known := c.others[name]
	if !known {
		// A mirror may have another site's feed under that name. One whose owner has moved the site is the same.
		if f = c.Other(name); f != nil && (f.URI() == uri || slices.Contains(f.Metadata().FeedFor, uri)) {
			c.noteMachines(f)
		} else {
			f = nil
		}
		c.others[name] = f
	}
	return f
}

// solve chooses among the program's versions, and for all that a command of that needs.
func (c *chooser) solve(machine string, versions solve.Offer, command string) (*solve.Solution, error) {
	source := func(uri, _ string, importance feed.Importance) (solve.Offer, error) {
		if name := c.packageOf(uri); name != "" {
			return solve.Offer{Name: name, Candidates: []*solve.Candidate{{Lacking: true}}}, nil
		} else if f := c.other(uri); f != nil {
			return c.offer(f, machine), nil
		} else if importance == feed.Recommended {
			return solve.Offer{Name: uri}, nil
		}
		return solve.Offer{}, errors.New("that needs " + uri + ", which is not on its site")
	}
	return solve.Solve(c.Feed.URI(), versions, command, source)
}
