package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// UpdateOptions says what Update looks at. release.UpdateOptions describes the fields.
type UpdateOptions struct {
	Names   []string
	Check   bool
	Consent func(commands []string) bool
	Log     message.Log
}

// Outcome is what came of one of several installations.
type Outcome struct {
	// Name, Feed and Dir say which it is about. Had is the version that was there before, or "".
	Name, Feed, Dir, Had string
	// Held is set if its version was asked for by number, and Missing if its directory is gone.
	Held, Missing bool
	// Result is nil if it was left as it is, or if there is an Err.
	Result *Result
	Err    error
}

// Update brings installations up to date, each as it was asked for. One that fails does not stop the rest.
func Update(ctx context.Context, options UpdateOptions, report func(Outcome)) error {
	ctx, s, end, err := begin(ctx, options.Log)
	if err != nil {
		return err
	}
	defer end()
	s.updating, s.onlyLooking = true, options.Check
	all, whole, err := installations(options.Log)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(slices.Clone(all), installation.isDependency)
	var named []string
	for _, name := range options.Names {
		found, err := findInstalled(all, name)
		if err != nil {
			return err
		}
		named = append(named, dirsOf(found)...)
	}
	defer s.tidy()
	for _, i := range chosen {
		if len(options.Names) > 0 && !slices.Contains(named, i.Dir) {
			continue
		}
		outcome := Outcome{Name: i.name(), Feed: i.uri, Dir: i.Dir, Had: i.label(), Missing: !exists(i.Dir)}
		// The user has deleted it, as with Sugar's Erase, or it is on a disk that is not there now.
		if !outcome.Missing {
			o := Options{Consent: options.Consent, Log: options.Log, session: s}
			outcome.Result, outcome.Held, err = o.update(ctx, i)
			outcome.Err = adviseOnFlags(explainFull(err), i)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		report(outcome)
	}
	if !whole {
		return errors.New("what a pin that cannot be read lists is not updated")
	}
	return nil
}

// update returns no result if the feed has nothing to put in the installation's place, and it may stay.
func (o Options) update(ctx context.Context, i installation) (result *Result, held bool, err error) {
	a := i.askedOrGuessed()
	feeds, err := o.loadInstalled(ctx, i, &a)
	if err != nil {
		return nil, false, err
	}
	o.Dir, o.Bin, o.Version, o.Testing = filepath.Dir(i.Dir), a.Bin, a.Version, a.Testing
	o.NoDeps, o.MaxSize = a.NoDeps, a.MaxSize
	rating, fault := standingOf(i, feeds)
	if i.Asked == nil && rating == string(recipe.Testing) {
		o.Testing = hasStableBelow(feeds, i.Version)
	}
	switch {
	case fault != "":
		o.Log.Warn(fmt.Sprintf("%s: %s", i.name(), fault))
		o.Version = ""
	case o.Version != "" && rating == "":
		return nil, true, nil
	case o.Version != "" && rating == string(recipe.Buggy):
		o.Log.Warn(fmt.Sprintf("%s: version %s is rated buggy", i.name(), i.label()))
	}
	p, err := o.makePlan(ctx, a.Source, feeds)
	if err != nil && fault != "" {
		err = hint.Errorf("%s, and nothing can take its place: %s", fault, hint.Problem(err)).
			Hint("Stop using it, or remove it with: git sweets uninstall %s", shell.Quote(i.context()))
	}
	if err != nil {
		return nil, o.Version != "", err
	}
	// A version that was only pruned, or that a mirror leaves out, is no reason to go back.
	had, _ := version.Parse(i.Version) // Any version is above one that cannot be read.
	if rating == "" && fault == "" && version.Compare(p.root.version, had) < 0 {
		return nil, false, nil
	}
	if o.onlyLooking {
		return o.result(p), o.Version != "", nil
	}
	result, err = o.apply(ctx, p)
	return result, o.Version != "", err
}

// loadInstalled gets an installation's feed, and those that it imports. If its site has moved, so does a's source.
func (o Options) loadInstalled(ctx context.Context, i installation, a *asked) ([]loaded, error) {
	main, err := o.load(ctx, a.Source, sign.Trust{})
	// A mirror is behind after an update that had to go past it.
	if (errors.Is(err, errNoFeed) || errors.Is(err, trust.ErrOlder)) && a.Source != i.uri {
		o.Log.Warn(hint.Problem(err) + "; trying " + i.uri)
		main, err = o.load(ctx, i.uri, sign.Trust{})
	}
	if err != nil {
		return nil, err
	}
	feeds := o.withImports(ctx, main)
	for _, f := range feeds[1:] {
		if known, _ := o.receiptsOf(f); f.URI() == main.ReplacedBy() && slices.Contains(dirsOf(known), i.Dir) {
			if o.Log.Note(i.name() + " has moved to " + f.URI()); a.Source == i.uri {
				a.Source = f.URI()
			}
			return o.withImports(ctx, f), nil
		}
	}
	return feeds, nil
}

// askedOrGuessed fills in for an earlier git-sweets, which has not recorded how an installation was asked for.
func (i installation) askedOrGuessed() asked {
	if i.Asked != nil {
		return *i.Asked
	}
	guess := asked{Source: i.uri}
	if user, err := userPlaces(); err == nil && isSameDir(filepath.Dir(i.Dir), user.programs()) {
		guess.Bin = user.bin()
	}
	return guess
}

// standingOf returns the rating of what is installed, or "" if the feeds lack it. fault says why it must go, or is "".
func standingOf(i installation, feeds []loaded) (rating, fault string) {
	v, _ := version.Parse(i.Version) // No release has a malformed version.
	for _, f := range feeds {
		if r, removed := removalOf(f, i.receipt); removed {
			return "", r.String()
		}
		if f.NotedInsecure(i.ID) {
			rating = string(recipe.Insecure)
		}
		release, _ := feed.Find(f.Releases(), v)
		for _, impl := range release.Implementations {
			if impl.ID == i.ID || rating == "" {
				rating = impl.Stability
			}
		}
	}
	if rating == string(recipe.Insecure) {
		fault = "version " + i.label() + " is rated insecure"
	}
	return rating, fault
}

// hasStableBelow tells, of a testing version, that it can only have been installed with --testing or by number.
func hasStableBelow(feeds []loaded, text string) bool {
	v, _ := version.Parse(text) // Nothing is below a malformed version.
	return slices.ContainsFunc(feeds, func(f loaded) bool {
		return slices.ContainsFunc(f.Releases(), func(r feed.Release) bool {
			return r.Stability() == string(recipe.Stable) && version.Compare(r.Version, v) < 0
		})
	})
}

// adviseOnFlags says where the flags belong that an error's hints name.
func adviseOnFlags(err error, i installation) error {
	failed, ofDependency := errors.AsType[dependencyError](err)
	switch {
	case errors.Is(err, sign.ErrUnknownKey):
		return hint.Wrap(err).Hint("That is a flag of install: git sweets install %s --key FINGERPRINT",
			shell.Quote(cmp.Or(failed.uri, i.uri)))
	case ofDependency || errors.Is(err, solve.ErrConflict):
		return hint.Wrap(err).
			Hint("What is installed stays as it is. To choose afresh: git sweets install %s", shell.Quote(i.uri))
	}
	return err
}
