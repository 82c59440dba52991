package release

import (
	"context"
	"slices"
	"sync"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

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
func PushMirrors(_ context.Context, repo *gitops.Repo, flags Settings, log Log) ([]MirrorState, error) {
	s, _, err := openSite(repo, flags)
	if err != nil {
		return nil, err
	}
	if len(s.mirrors.remotes) == 0 {
		return nil, hint.Errorf("no mirror is set").
			Hint("Add one with: git config --add sweets.mirrors REMOTE-OR-URL")
	}
	v, err := s.look()
	if err != nil {
		log.internal().Warn(err.Error() + "; the mirrors get the site as it is here")
	}
	if err != nil || v.site.IsZero() {
		if v.site, err = s.existingTip(); err != nil {
			return nil, err
		}
	}
	return s.visitMirrors(v.site, true), nil
}

// visitMirrors compares all the mirrors with a commit of the site at once and, with push, brings them up to it.
func (s *clone) visitMirrors(tip gitops.ID, push bool) []MirrorState {
	states := make([]MirrorState, len(s.mirrors.remotes))
	tags := sync.OnceValues(func() ([]gitops.RefUpdate, error) { return s.publishedTags(tip) })
	var group sync.WaitGroup
	for i, remote := range s.mirrors.remotes {
		group.Go(func() {
			states[i] = MirrorState{Mirror: message.Redact(remote), State: MirrorCurrent}
			updates, err := s.lackedBy(remote, tip, tags)
			if len(updates) > 0 && err == nil {
				if states[i].State = MirrorBehind; push {
					states[i].State, err = MirrorPushed, s.pushInOrder(remote, updates)
				}
			}
			if err != nil {
				states[i].State, states[i].Problem = MirrorFailed, err.Error()
			}
		})
	}
	group.Wait()
	return states
}

func (s *clone) lackedBy(remote string, tip gitops.ID, tags func() ([]gitops.RefUpdate, error)) ([]gitops.RefUpdate, error) {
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
func (s *clone) publishedTags(tip gitops.ID) ([]gitops.RefUpdate, error) {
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
