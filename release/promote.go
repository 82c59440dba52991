package release

import (
	"context"
	"fmt"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
)

// Promotion is what Promote did.
type Promotion struct {
	Outcome
	// Was is the rating before.
	Name, Version, Was string
}

// Promote changes the rating of a published version, signs the feed and pushes it.
func Promote(ctx context.Context, repo *gitops.Repo, name string, stability recipe.Stability, options Publishing) (*Promotion, error) {
	s, err := openSession(ctx, repo, options)
	if err != nil {
		return nil, err
	}
	defer s.close()
	r := s.project.Recipe
	wanted, err := r.ParseVersion(name)
	if tagged := s.Tag.Version(r, name); err != nil && tagged.IsZero() {
		return nil, err
	} else if err != nil {
		wanted = tagged
	}
	if err := s.prepareKeys(); err != nil {
		return nil, err
	}
	v, err := s.prepareSite()
	if err != nil {
		return nil, err
	}
	p := &Promotion{Name: message.OneLine(r.Name)}
	p.Outcome, err = s.amend(v, fmt.Sprintf("Rate %s %s %s", p.Name, wanted, stability), func(_ *signing.Editor, f *feed.Feed) error {
		releases := f.Releases()
		release, found := feed.Find(releases, wanted)
		if !found {
			var names []string
			for _, r := range releases[max(0, len(releases)-10):] {
				names = append(names, r.Name())
			}
			return hint.Errorf("version %s is not published", wanted).
				Hint("Name one that is, such as: %s", strings.Join(names, ", "))
		}
		p.Version, p.Was = release.Name(), release.Stability()
		format.Warn(s.Log.internal(), f.Attachment(), format.Change{Rated: wanted, Stability: stability})
		for _, impl := range release.Implementations {
			if impl.Stability != string(stability) {
				impl.SetStability(string(stability))
			}
		}
		return nil
	})
	return p, err
}

// amend publishes a change to a feed that exists.
func (s *session) amend(v siterepo.Attempt, subject string, change func(*signing.Editor, *feed.Feed) error) (Outcome, error) {
	return s.publish(v, func(v siterepo.Attempt) (siterepo.Edit, error) {
		f, err := s.feed(v.Site)
		if err == nil && len(f.Releases()) == 0 {
			err = hint.Errorf("%s has not been released", message.OneLine(s.project.Recipe.Name)).
				Hint("Make the first release with: git sweets release")
		}
		if err == nil {
			err = change(v.Site, f)
		}
		if err == nil {
			err = s.putFeed(v.Site, f)
		}
		return siterepo.Edit{Subject: subject}, err
	})
}
