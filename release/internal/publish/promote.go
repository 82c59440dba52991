package publish

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/siterepo"
)

// Promotion is what Promote did.
type Promotion struct {
	Outcome
	// Was is the rating before.
	Name, Version, Was string
}

// Promote changes the rating of a published version, which may be named by its tag.
func Promote(
	ctx context.Context, git *gitops.Repo, name string, stability recipe.Stability, o Options,
) (*Promotion, error) {
	ctx = fetch.Begin(ctx, git.Config, o.Log)
	w, err := openSite(git, o)
	if err != nil {
		return nil, err
	}
	defer w.close()
	c, err := chooseProject(ctx, w, o)
	if err != nil {
		return nil, err
	}
	wanted, err := c.versionNamed(name)
	if err != nil {
		return nil, err
	}
	p := &Promotion{Name: c.Name()}
	subject := fmt.Sprintf("Rate %s %s %s", p.Name, wanted, stability)
	rate := func(l listing) (err error) {
		if p.Version, p.Was, err = l.rate(wanted, stability); err != nil {
			return err
		}
		// A rating may be urgent, and must not wait for a program that this machine lacks.
		if err := l.follow(ctx, c.Recipe); !errors.Is(err, format.ErrNoTool) {
			return err
		}
		o.Log.Warn("the Flatpak repository does not follow the rating until this is run where flatpak is installed")
		return nil
	}
	p.Outcome, err = c.to.publish(ctx, c.attempt, func(a siterepo.Attempt) (siterepo.Edit, error) {
		return siterepo.Edit{Subject: subject}, c.to.change(a, c.Project, rate)
	})
	return p, err
}

// rate gives a version its stability, and returns the version's name and its rating before.
func (l listing) rate(v version.Version, stability recipe.Stability) (name, was string, err error) {
	release, found := feed.Find(l.feed.Releases(), v)
	if !found {
		return "", "", l.notPublished(v)
	}
	for _, impl := range release.Implementations {
		if impl.Stability != string(stability) {
			impl.SetStability(string(stability))
		}
	}
	return release.Name(), release.Stability(), nil
}

// notPublished is the error for a version that the feed lacks.
func (l listing) notPublished(v version.Version) error {
	if removal, removed := l.feed.Removed(v, ""); removed {
		return hint.Errorf("%s", removal).Hint("See the versions that are left with: git sweets status")
	}
	var names []string
	releases := l.feed.Releases()
	for _, r := range releases[max(0, len(releases)-10):] {
		names = append(names, r.Name())
	}
	if names == nil {
		return hint.Errorf("version %s is not published, and nor is any other", v).Hint("Release one first.")
	}
	return hint.Errorf("version %s is not published", v).
		Hint("Name one that is, such as: %s", strings.Join(names, ", "))
}
