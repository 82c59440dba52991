package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// forBuild is how choosing for a build differs from choosing for an installation.
type forBuild struct {
	*Supplier
	machine string
	// recorded has what the build had before, if it is to get just that.
	recorded []feed.Input
}

// judge ranks a candidate for the machine, and reports whether it may be chosen at all. No source is.
func (b *forBuild) judge(c *candidate) bool {
	c.machine = platform.RankOn(b.machine, c.Arch)
	if b.Exact == nil {
		return c.Arch != feed.SourceArch
	}
	// It was good enough then, however it is rated now.
	c.stability = 0
	now := b.inputOf(*c)
	return c.Arch != feed.SourceArch && slices.ContainsFunc(b.recorded, func(was feed.Input) bool {
		return was.Interface == now.Interface && was.Version == now.Version &&
			(was.ID != now.ID || was.Digest == now.Digest)
	})
}

func (s *Supplier) inputOf(c candidate) feed.Input {
	_, digest := c.BestDigest()
	return feed.Input{
		Interface: s.interfaceOf(c.from.URI()), Version: c.name, ID: c.ID, Digest: digest, Key: c.from.Signers[0],
	}
}

// earlierKey is the one that signed a feed when the project last built with it, or "".
func (s *Supplier) earlierKey(uri string) string {
	var releases []feed.Release
	if s.Exact != nil {
		releases = []feed.Release{*s.Exact}
	} else if s.site.Open != nil && s.site.Open() != nil && s.site.Feed != nil {
		// Outside a release, opening the site is what reads the feed.
		releases = s.site.Feed.Releases()
	}
	for _, release := range slices.Backward(releases) {
		for _, input := range release.Inputs() {
			if input.Interface == s.interfaceOf(uri) {
				return input.Key
			}
		}
	}
	return ""
}

// loadForBuild gets a feed that the recipe names. Without a key in the recipe or a pin, as in
// a CI job, the key that the project's own feed has recorded for it stands for the pin.
func (o Options) loadForBuild(ctx context.Context, need build.Need) (loaded, error) {
	uri := need.Interface
	if o.build.keys[uri] = need.Key; need.Key != "" && !o.build.isOnOwnSite(uri) {
		f, err := o.load(ctx, uri, sign.Trust{Fingerprints: []string{need.Key}})
		if err == nil {
			o.related[uri] = f
		}
		return f, err
	}
	if known, err := o.readPin(uri); err == nil && known.URI == "" && !o.build.isOnOwnSite(uri) {
		if key := o.build.earlierKey(uri); key != "" {
			o.unsaved[uri] = pin{URI: uri, Keys: []string{key}}
		}
	}
	return o.loadRelated(ctx, uri, o.build.by, false)
}

// isOnOwnSite is false outside a build.
func (b *forBuild) isOnOwnSite(uri string) bool {
	if b == nil || b.site.Open == nil {
		return false
	}
	_, onSite := b.home().Path(uri)
	return onSite && b.site.Open() != nil
}

// loadFromOwnSite reads the branch, which need not be served yet. Whoever can push to that
// could have written the feed, and its program is about to run beside the signing key.
func (b *forBuild) loadFromOwnSite(uri string) (loaded, error) {
	if f, done := b.own[uri]; done {
		return f, nil
	}
	name, _ := b.home().Path(uri)
	signed, err := trust.Read(b.site.Open(), name)
	if errors.Is(err, fs.ErrNotExist) {
		return loaded{}, hint.Errorf("the site has no feed %s", name).
			Hint("Correct the address, or release that project on this site first.")
	} else if err != nil {
		return loaded{}, err
	}
	claimed, err := signed.Claimed()
	if err != nil {
		return loaded{}, err
	}
	keys := b.site.Keys()
	switch {
	case b.keys[uri] != "":
		keys = sign.Trust{Fingerprints: []string{b.keys[uri]}}
	case claimed.OnlyNamesPackages():
		keys = sign.Trust{}
	case b.Exact != nil && b.earlierKey(uri) != "":
		keys.Fingerprints = append(slices.Clip(keys.Fingerprints), b.earlierKey(uri))
	}
	f := loaded{signed: signed, places: []fetch.Place{{Files: b.site.Open()}, {}}}
	if f.Verified, err = signed.VerifyPinned(keys, trust.FollowEndorsements); errors.Is(err, sign.ErrUnknownKey) {
		return f, hint.Errorf("%s on the site has an %w", name, err).
			Hint("If you trust that key to run code in your build, give its fingerprint as key in [Dependency:%s].",
				strings.TrimSuffix(name, ".xml"))
	} else if err != nil {
		return f, fmt.Errorf("%s on the site cannot be trusted: %w", name, err)
	} else if signed.CheckIdentity(claimed, trust.Expected{Path: name}) != nil {
		return f, fmt.Errorf("%s on the site is the feed of something else: %s", name, claimed.URI())
	}
	b.own[uri] = f
	return f, f.ForClient()
}

// supplyFor solves some needs together, unpacks the result below dir, and adds it to supplies.
func (o Options) supplyFor(ctx context.Context, needs []feed.Need, dir string, supplies *build.Supplies) error {
	usage := feed.Usage{Wants: feed.Wants{Needs: needs}}
	source := offers{o, ctx, false, map[string]loaded{buildURI: o.build.by}, map[*solve.Candidate]part{}}
	root := &solve.Candidate{Usage: func() feed.Usage { return usage }}
	offer := solve.Offer{Name: buildURI, Candidates: []*solve.Candidate{root}}
	solution, err := solve.Solve(buildURI, offer, "", source.offer)
	switch {
	case errors.Is(err, solve.ErrConflict) && o.build.Exact != nil:
		return fmt.Errorf("what it was built with is no longer published as it was: %s",
			describeInputs(o.build.recorded))
	case errors.Is(err, solve.ErrConflict):
		return hint.Errorf("%s", hint.Problem(err)).
			Hint("Release a version of it for %s that fits, or change requires.", o.build.machine)
	case err != nil:
		return err
	}
	chosen := selection{Solution: solution, parts: map[string]part{}}
	program := launcher.Program{Root: buildURI, Parts: map[string]launcher.Part{buildURI: {Usage: usage}}}
	program.HelperDir = filepath.Join(dir, "commands")
	for _, uri := range solution.Order[:len(solution.Order)-1] {
		p, at := source.parts[solution.Chosen[uri]], ""
		if c := p.download; c != nil {
			name := notPlain().ReplaceAllString(contextOf(c.from), "_")
			at = filepath.Join(dir, fmt.Sprint(len(program.Parts), "-", name))
			o.Log.Note(fmt.Sprintf("building with %s %s", p.name, strings.TrimSuffix(c.name+" for "+c.Arch, " for ")))
			if err := o.unpackForBuild(ctx, *c, at); err != nil {
				return fmt.Errorf("the build's dependency %s: %s", p.name, hint.Problem(err))
			}
			supplies.Inputs = append(supplies.Inputs, o.build.inputOf(*c))
		}
		chosen.parts[uri], program.Parts[uri] = p, launcher.Part{Dir: at, Usage: p.usage()}
	}
	// This machine's packages say nothing of another's.
	if lacking, _ := unmet([]selection{chosen}); len(lacking) > 0 && o.build.machine == platform.Host() {
		return hint.Errorf("the build's dependencies need what this machine lacks: %s", strings.Join(lacking, ", ")).
			Hint("Install that, and run this again.")
	}
	script, err := program.Environment()
	for name, text := range script.Helpers {
		err = cmp.Or(err, launcher.WriteHelper(name, text))
	}
	supplies.Script += script.Text
	return err
}

// unpackForBuild downloads beside dir, since another run may be at work in the user's cache.
func (o Options) unpackForBuild(ctx context.Context, c candidate, dir string) error {
	own := *o.session
	own.cache = dir + ".cache"
	o.session = &own
	defer os.RemoveAll(own.cache)
	return o.unpack(ctx, c, dir)
}

func describeInputs(inputs []feed.Input) string {
	var names []string
	for _, input := range inputs {
		names = append(names, input.Interface+" "+input.Version)
	}
	return message.Some(slices.Compact(names))
}
