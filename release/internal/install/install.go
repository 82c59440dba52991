package install

import (
	"context"

	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/sign"
)

// Options says what to install. release.InstallOptions describes the fields.
type Options struct {
	Feed, Dir, Bin, Version string
	// Keys are those that the user gave. They replace the pinned ones.
	Keys            sign.Trust
	Testing, NoDeps bool
	MaxSize         int64
	// Consent is shown the commands that would build the source, and says whether they may run.
	Consent func(commands []string) bool
	Log     message.Log

	*session
	// keepsChoices leaves an installation that exists its channel and its version.
	keepsChoices bool
	// build is nil unless the work is to supply a build.
	build *forBuild
}

// Result is what was installed. release.Installed describes the fields.
type Result struct {
	Name, Version, Stability, Dir string
	Program                       string
	Changed                       bool
	Kept                          string
	Unmet                         []string
	Replaced                      string
	Environment                   []string

	Feed         string
	Launchers    []string
	OffPath      bool
	DesktopEntry string
	Packages     []string
	Dependencies []Dependency
}

// Install verifies a feed, and puts the best version for this machine in place, with all that it needs.
func Install(ctx context.Context, o Options) (*Result, error) {
	if isSite(o.Feed) {
		return nil, adviseOnSite(fetch.Begin(ctx, fetch.UserConfig(ctx), o.Log), o.Feed)
	}
	ctx, s, end, err := begin(ctx, o.Log)
	if err != nil {
		return nil, err
	}
	defer end()
	defer s.tidy()
	o.session = s
	return o.install(ctx)
}

func (o Options) install(ctx context.Context) (*Result, error) {
	source, err := o.source()
	if err != nil {
		return nil, err
	}
	main, err := o.load(ctx, source, o.Keys)
	if err != nil {
		return nil, explainFull(err)
	}
	o.warnOfRemoved(main)
	// A feed that has moved has no versions of its own, and leads on by itself.
	if successor := main.ReplacedBy(); successor != "" && len(main.Releases()) > 0 {
		o.Log.Note("its publisher says that it is replaced by " + successor)
	}
	feeds := o.withImports(ctx, main)
	if o.keepsChoices {
		if isWithheld(feeds) {
			// Whoever has such a project installed is told by the failure to find a version.
			if known, _ := o.receiptsOf(main); len(known) == 0 {
				return nil, errWithheld
			}
		}
		var held *Result
		if o, held = o.withEarlierChoices(feeds); held != nil {
			return held, nil
		}
	}
	p, err := o.makePlan(ctx, source, feeds)
	if err != nil {
		return nil, explainFull(err)
	}
	result, err := o.apply(ctx, p)
	return result, explainFull(err)
}
