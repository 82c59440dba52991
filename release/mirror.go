package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/problem"
	"git-sweets/release/internal/site"
)

// mirrors is the mirrors setting.
type mirrors struct {
	// remotes are pushed to. listed are those that the feed names.
	remotes []string
	listed  []feed.Mirror
	given   bool
}

// parseMirrors takes a URL that ends in a slash, or has no path, for a copy on
// the web, and anything else but "none" for a git remote.
func parseMirrors(repo *gitops.Repo, lists ...[]string) mirrors {
	var m mirrors
	list := func(mirror feed.Mirror) {
		if !slices.Contains(m.listed, mirror) {
			m.listed = append(m.listed, mirror)
		}
	}
	for _, item := range firstList(lists...) {
		words := strings.Fields(item)
		if m.given = true; item == "none" {
			continue
		}
		if _, err := os.Stat(item); err == nil || !strings.Contains(item, "://") && filepath.IsAbs(item) && strings.Count(item, " /") == 0 {
			words = []string{item}
		}
		for _, word := range words {
			if u, err := url.Parse(word); err == nil && recipe.IsWebURL(word) && (u.Path == "" || strings.HasSuffix(u.Path, "/") && !strings.HasSuffix(u.Path, ".git/")) {
				list(feed.Mirror{Web: strings.TrimRight(shown(word), "/") + "/"})
				continue
			}
			m.remotes = append(m.remotes, word)
			address := repo.RemoteURL(word)
			if pages := PagesURL(address); pages != "" {
				list(feed.Mirror{Web: pages})
			}
			// A path or an SSH login is nobody else's business.
			if recipe.IsWebURL(address) || strings.HasPrefix(address, "git://") {
				list(feed.Mirror{Git: shown(address)})
			}
		}
	}
	return m
}

// MirrorState is how one mirror stands. "status --json" prints it.
type MirrorState struct {
	Mirror string `json:"mirror"`
	// State is one of the constants below.
	State   string `json:"state"`
	Problem string `json:"problem"`
}

// The states of a mirror. Only a push leaves one MirrorPushed, and only Status finds one MirrorBehind.
const (
	MirrorCurrent = "up to date"
	MirrorPushed  = "pushed"
	MirrorBehind  = "behind"
	MirrorFailed  = "failed"
)

// PushMirrors sends the published site and its tags to every mirror.
func PushMirrors(ctx context.Context, repo *gitops.Repo, flags Settings, log Log) ([]MirrorState, error) {
	s := &session{ctx: ctx, repo: repo}
	var err error
	if s.settings, _, err = siteSettings(repo, flags); err != nil {
		return nil, err
	}
	if len(s.mirrors.remotes) == 0 {
		return nil, errors.New("no mirror is set\nAdd one with: git config --add sweets.mirrors REMOTE-OR-URL")
	}
	v, err := s.look()
	if err != nil {
		log.warn(problem.Summary(err) + "; the mirrors get the site as it is here")
	}
	if err != nil || v.site.IsZero() {
		if v.site, err = s.siteTip(repo); err == nil && v.site.IsZero() {
			_, err = s.siteTree(repo)
		}
	}
	if err != nil {
		return nil, err
	}
	return s.visitMirrors(v.site, true), nil
}

// visitMirrors compares all the mirrors with a commit of the site at once and, with push, brings them up to it.
func (s *session) visitMirrors(tip gitops.ID, push bool) []MirrorState {
	states := make([]MirrorState, len(s.mirrors.remotes))
	tags := sync.OnceValues(func() ([]gitops.RefUpdate, error) { return s.publishedTags(tip) })
	var group sync.WaitGroup
	for i, remote := range s.mirrors.remotes {
		group.Go(func() {
			states[i] = MirrorState{Mirror: shown(remote), State: MirrorCurrent}
			updates, err := s.lackedBy(remote, tip, tags)
			if len(updates) > 0 && err == nil {
				if states[i].State = MirrorBehind; push {
					states[i].State, err = MirrorPushed, s.pushInOrder(remote, updates)
				}
			}
			if err != nil {
				states[i].State, states[i].Problem = MirrorFailed, problem.Summary(err)
			}
		})
	}
	group.Wait()
	return states
}

func (s *session) lackedBy(remote string, tip gitops.ID, tags func() ([]gitops.RefUpdate, error)) ([]gitops.RefUpdate, error) {
	theirs, err := s.repo.RemoteRefs(remote)
	if err != nil {
		return nil, unreachable(remote, err)
	}
	updates, err := tags()
	updates = slices.DeleteFunc(slices.Clone(updates), func(u gitops.RefUpdate) bool { return !theirs[u.Name].ID.IsZero() })
	if at := theirs[s.siteRef()]; at.ID != tip {
		// Another project's release may have got there first.
		_ = s.repo.Fetch(remote, gitops.Refs{s.siteRef(): at})
		if ahead, _ := s.repo.Contains(at.ID, tip); !ahead {
			updates = append(updates, gitops.RefUpdate{Name: s.siteRef(), New: tip})
		}
	}
	return updates, err
}

// publishedTags lists those of this repository's tags that the site's feeds name.
func (s *session) publishedTags(tip gitops.ID) ([]gitops.RefUpdate, error) {
	refs, err := s.repo.Refs()
	if err != nil {
		return nil, err
	}
	tree, err := s.repo.TreeOf(tip)
	if err != nil {
		return nil, err
	}
	feeds, err := site.Feeds(tree)
	var tags []gitops.RefUpdate
	for _, name := range feeds {
		releases, _ := site.Releases(tree, name) // A feed that cannot be read names no tag.
		for _, release := range releases {
			origin := release.Origin()
			tag := gitops.RefUpdate{Name: gitops.TagRef(origin.Tag), New: refs[gitops.TagRef(origin.Tag)].ID}
			if refs[tag.Name].Commit.String() == origin.Commit && !slices.Contains(tags, tag) {
				tags = append(tags, tag)
			}
		}
	}
	return tags, err
}

// Bundle writes a repository's site to a file that mirror sync reads. With
// since, a commit that the mirror has synced, it holds only what came later.
func Bundle(repo *gitops.Repo, flags Settings, file, since string) error {
	s, _, err := siteSettings(repo, flags)
	if err != nil {
		return err
	}
	if _, err := s.siteTree(repo); err != nil {
		return err
	}
	refs, err := repo.Refs()
	if err != nil {
		return err
	}
	ref := s.siteRef()
	if tip, err := s.siteTip(repo); err == nil && tip != refs[ref].ID {
		ref = s.trackingRef()
	}
	var base gitops.Commit
	if since != "" {
		if base, err = repo.Resolve(since); err != nil {
			return err
		}
	}
	if base.ID == refs[ref].ID {
		return fmt.Errorf("the site has nothing new since %s\nThere is nothing to carry.", since)
	}
	file, err = filepath.Abs(file)
	return cmp.Or(err, repo.Bundle(file, ref, base.ID))
}
