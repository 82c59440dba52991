package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/siterepo"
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
	MirrorCurrent = siterepo.MirrorCurrent // "up to date"
	MirrorPushed  = siterepo.MirrorPushed  // "pushed"
	MirrorBehind  = siterepo.MirrorBehind  // "behind"
	MirrorFailed  = siterepo.MirrorFailed  // "failed"
)

// PushMirrors sends the published site and its tags to every mirror.
func PushMirrors(_ context.Context, repo *gitops.Repo, flags Settings, log Log) ([]MirrorState, error) {
	site, _, err := siterepo.OpenAny(repo, siterepo.Flags(flags))
	if err != nil {
		return nil, exported(err)
	}
	states, err := site.PushMirrors(log.internal())
	return mirrorStates(states), exported(err)
}

func mirrorStates(states []siterepo.MirrorState) []MirrorState {
	return convert(states, func(s siterepo.MirrorState) MirrorState { return MirrorState(s) })
}

// Bundle writes a repository's site to a file that mirror sync reads. With
// since, a commit that the mirror has synced, it holds only what came later.
func Bundle(repo *gitops.Repo, flags Settings, file, since string) error {
	site, _, err := siterepo.OpenAny(repo, siterepo.Flags(flags))
	if err == nil {
		err = site.Bundle(file, since)
	}
	return exported(err)
}
