package publish

import (
	"context"
	"fmt"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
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
	w, err := openWorkspace(git, o)
	if err != nil {
		return nil, err
	}
	defer w.close()
	wanted, err := w.head.Recipe.ParseVersion(name)
	if err != nil {
		if wanted = w.repo.Tag.Version(w.head.Recipe, name); wanted.IsZero() {
			return nil, err
		}
	}
	keys, err := unlockKeys(ctx, w.repo, o)
	if err != nil {
		return nil, err
	}
	to, attempt, err := openDestination(w, keys, o)
	if err != nil {
		return nil, err
	}
	p := &Promotion{Name: w.head.Name()}
	subject := fmt.Sprintf("Rate %s %s %s", p.Name, wanted, stability)
	p.Outcome, err = to.amend(ctx, attempt, w.head, subject, func(l listing) (err error) {
		p.Version, p.Was, err = l.rate(wanted, stability)
		return err
	})
	return p, err
}

// rate gives a version its stability, and returns the version's name and its rating before.
func (l listing) rate(v version.Version, stability recipe.Stability) (name, was string, err error) {
	releases := l.feed.Releases()
	release, found := feed.Find(releases, v)
	if !found {
		var names []string
		for _, r := range releases[max(0, len(releases)-10):] {
			names = append(names, r.Name())
		}
		return "", "", hint.Errorf("version %s is not published", v).
			Hint("Name one that is, such as: %s", strings.Join(names, ", "))
	}
	l.warn(format.Change{Rated: v, Stability: stability})
	for _, impl := range release.Implementations {
		if impl.Stability != string(stability) {
			impl.SetStability(string(stability))
		}
	}
	return release.Name(), release.Stability(), nil
}
