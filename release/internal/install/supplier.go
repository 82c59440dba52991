package install

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/build"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/system"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// Site is the one that a project is released on, as far as its builds need to know it.
type Site struct {
	// Open returns its files, or nil if there are none yet. It is called only if a recipe has a dependency.
	Open func() fs.FS
	// Keys returns those that may have signed a project that is built with. With none, any may have.
	Keys func() sign.Trust
	// Feed is the project's own, or nil. The keys that its builds have recorded are expected again.
	Feed *feed.Feed
}

// Supplier is a build.Supplier that chooses, verifies and unpacks as install does.
type Supplier struct {
	// Exact, unless it is nil, is a published release whose builds are to get just what they had.
	Exact *feed.Release

	site Site
	log  message.Log
	// by stands for the project. options is zero until it is needed, unless an installation is under way.
	by      loaded
	options Options
	// listed has the feeds that an installation's source says it needs.
	listed []string
	// wasOnSite, unless it is nil, answers from what is at hand, where opening the site would ask the remote.
	wasOnSite func(name string) bool
	// mu guards options, own and keys.
	mu sync.Mutex
	// own has the site's feeds that have been verified, by address, and keys those that the recipe gives.
	own  map[string]loaded
	keys map[string]string
}

// NewSupplier is for a project whose site is at an address.
func NewSupplier(s Site, address site.Address, log message.Log) *Supplier {
	s.Open, s.Keys = sync.OnceValue(s.Open), sync.OnceValue(s.Keys)
	by := loaded{Verified: trust.Verified{Feed: feed.New(address.URL(buildURI))}, places: []fetch.Place{{URL: address}}}
	return &Supplier{site: s, log: log, by: by, own: map[string]loaded{}, keys: map[string]string{}}
}

// SupplierIn is for a build outside a release. It asks the remote for the site only if a dependency may be there.
func SupplierIn(repo *siterepo.Repo, feedPath string, keys func() sign.Trust, log message.Log) *Supplier {
	address, _ := repo.Address() // Without one, the site's projects are found all the same.
	var s *Supplier
	open := func() fs.FS {
		tip := newestTip(repo, log)
		if tip.IsZero() {
			return nil
		}
		tree, err := repo.Git.TreeOf(tip)
		if err != nil {
			log.Warn("the site cannot be read: " + hint.Problem(err))
			return nil
		}
		s.site.Feed, _ = site.Claimed(tree, feedPath) // It only narrows which keys are accepted.
		return tree
	}
	s = NewSupplier(Site{Open: open, Keys: keys}, cmp.Or(address, siterepo.LocalAddress), log)
	s.wasOnSite = func(name string) bool {
		tree, err := repo.Tree()
		return err == nil && site.Has(tree, name)
	}
	return s
}

// newestTip is the remote's site, unless this clone has all of that and more, or cannot ask. It is zero without a site.
func newestTip(repo *siterepo.Repo, log message.Log) gitops.ID {
	own, _ := repo.Tip() // A clone that cannot tell has no site of its own.
	v, err := repo.FetchRefs()
	if err != nil {
		log.Warn(hint.Problem(err) + "; the build's dependencies are looked for on the site as git last saw it")
		return own
	}
	if v.SiteTip.IsZero() || own.IsZero() {
		return cmp.Or(v.SiteTip, own)
	} else if ahead, _ := repo.Git.Contains(own, v.SiteTip); ahead {
		return own
	}
	return v.SiteTip
}

// supplierFor is for the source that is being installed. Its compile command says which dependencies are on its site.
func (o Options) supplierFor(source candidate) *Supplier {
	compile, _ := source.Usage().Command("compile")
	s := &Supplier{log: o.Log, by: source.from, options: o, keys: map[string]string{}}
	s.options.Version, s.options.NoDeps = "", false
	for _, need := range compile.Needs {
		s.listed = append(s.listed, need.Interface)
	}
	return s
}

// buildURI names the build itself among the feeds that it needs.
const buildURI = "the build"

func (s *Supplier) home() site.Address { return site.AddressOf(s.by.URI()) }

// interfaceOf spells an address as an Input does.
func (s *Supplier) interfaceOf(uri string) string {
	if name, onSite := s.home().Path(uri); onSite {
		return name
	}
	return uri
}

// Find takes a name for a project of the site if there is one, as a feed's dependencies do.
func (s *Supplier) Find(ctx context.Context, r *recipe.Recipe, d recipe.Dependency) string {
	m, name := r.Mapping(d), site.FeedPath(d.Name)
	uri := m.Feed
	if uri == "" && d.Name != r.Context && !r.Maps(d) && s.hasProject(ctx, name, m.Packages) {
		uri = s.home().URL(name)
	}
	// A version that was built without it is built again without.
	isIt := func(input feed.Input) bool { return input.Interface == s.interfaceOf(uri) }
	if s.Exact != nil && !slices.ContainsFunc(s.Exact.Inputs(), isIt) {
		return ""
	}
	return uri
}

func (s *Supplier) hasProject(ctx context.Context, name string, packages []recipe.Package) bool {
	switch {
	case s.Exact != nil:
		return true
	case s.site.Open == nil:
		return slices.Contains(s.listed, s.home().URL(name))
	case s.wasOnSite != nil && !s.wasOnSite(name) && system.Find(ctx, packages).Presence == system.Present:
		// A build that requires only gcc and make needs no network.
		return false
	}
	return s.site.Open() != nil && site.Has(s.site.Open(), name)
}

// Supply gives a cross build its programs for this machine, and its libraries for the target.
func (s *Supplier) Supply(ctx context.Context, order build.Order) (supplies build.Supplies, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.options.session == nil {
		if s.options.session, err = newSession(s.log); err != nil {
			return supplies, err
		}
		// It holds no lock, so it changes no pin that there is.
		s.options.Log, s.options.onlyLooking = s.log, true
	}
	o := s.options
	o.build = &forBuild{Supplier: s, recorded: s.recordedFor(order.Arch)}
	byMachine := map[string][]feed.Need{}
	for _, need := range order.Needs {
		f, err := o.loadForBuild(ctx, need)
		if err != nil {
			return supplies, fmt.Errorf("a dependency of the build: %w", err)
		}
		machine := order.Arch
		if order.Arch == feed.SourceArch || need.Machine == "host" || need.Machine == "" && isProgram(f) {
			machine = platform.Host()
		}
		byMachine[machine] = append(byMachine[machine], need.Need)
	}
	for i, machine := range slices.Sorted(maps.Keys(byMachine)) {
		o.build.machine = machine
		dir := filepath.Join(order.Dir, strconv.Itoa(i))
		if err := o.supplyFor(ctx, byMachine[machine], dir, &supplies); err != nil {
			return supplies, err
		}
	}
	return supplies, s.saveNewPins()
}

func (s *Supplier) recordedFor(arch string) (all []feed.Input) {
	for i := 0; s.Exact != nil && i < len(s.Exact.Implementations); i++ {
		if impl := s.Exact.Implementations[i]; impl.Arch == arch || impl.Arch == "" && arch != feed.SourceArch {
			all = append(all, impl.Inputs...)
		}
	}
	return all
}

// isProgram reports whether a feed's newest version can be run.
func isProgram(f loaded) bool {
	releases := f.Releases()
	return len(releases) > 0 && slices.ContainsFunc(releases[len(releases)-1].Implementations,
		func(impl feed.Implementation) bool {
			_, runnable := impl.Main()
			return runnable
		})
}

// saveNewPins leaves an installation that is under way to save its own.
func (s *Supplier) saveNewPins() error {
	if s.site.Open == nil {
		return nil
	}
	maps.DeleteFunc(s.options.unsaved, func(address string, _ pin) bool {
		file, _ := pinFile(address) // Saving reports the error.
		return exists(file)
	})
	return s.options.savePins()
}
