package publish

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/trust"
)

// CommitVersion commits a version, and makes no tag. Where the branch is protected, that commit goes through
// a pull request, and the release follows. It contacts no remote, and needs a key only to sign in git's place.
func CommitVersion(ctx context.Context, git *gitops.Repo, versioning project.Versioning, o Options) (Version, error) {
	o.NoPush = true
	w, err := openWorkspace(git, o)
	if err != nil {
		return Version{}, err
	}
	defer w.close()
	who, known := git.Identity()
	if !known {
		return Version{}, hint.Errorf("git does not know who commits").
			Hint("Set user.name and user.email in git config.")
	}
	keys := sync.OnceValues(func() (signing.Keys, error) { return openKeys(ctx, w.repo, o) })
	if err := w.signCommits(keys, o); err != nil {
		return Version{}, err
	}
	e, err := headEdition(w, who, versioning, o.Log)
	if err != nil {
		return Version{}, err
	}
	v := Version{Version: e.Recipe.VersionText, Commit: e.Commit.ID.String(), Added: !e.parent.IsZero()}
	if _, err := checkOffline(w, e, o.Log); err != nil || !v.Added || o.DryRun {
		return v, err
	}
	branch := gitops.RefUpdate{Name: gitops.BranchRef(w.repo.Head), Old: e.parent, New: e.Commit.ID}
	return v, w.repo.Apply(ctx, git.NewBatch(), []gitops.RefUpdate{branch})
}

// routeByRequest gives the commands that release an edition when its branch takes only pull requests.
func routeByRequest(repo *siterepo.Repo, v siterepo.View, e edition, o ReleaseOptions) []string {
	topic, head := "release-"+e.tag, shell.Quote(repo.Head)
	propose := []string{"git switch -c " + shell.Quote(topic)}
	if !e.parent.IsZero() {
		commit := "git sweets tag " + shell.Quote(e.Recipe.VersionText) + " --commit-only"
		if e.mayBeLower {
			commit += " --maintenance"
		}
		propose = append(propose, commit)
	}
	propose = append(propose, "git push -u "+shell.Quote(message.Redact(repo.Source))+" "+shell.Quote(topic))
	// Commits that go with the request come back squashed, so the branch here must not keep them.
	theirs := v.Source[gitops.BranchRef(repo.PushedAs)].ID
	if !theirs.IsZero() && theirs != cmp.Or(e.parent, e.Commit.ID) {
		propose = append(propose, "git branch -f "+head+" "+theirs.Short())
	}
	release := "git sweets release"
	if e.mayBeLower {
		release += " --maintenance"
	}
	for _, flag := range [][2]string{
		{"stability", string(o.Stability)}, {"url", o.Flags.URL}, {"remote", o.Flags.Remote},
		{"branch", o.Flags.Branch}, {"tag-pattern", o.Flags.Tag},
	} {
		if flag[1] != "" {
			release += " --" + flag[0] + " " + shell.Quote(message.Redact(flag[1]))
		}
	}
	for _, arch := range o.Arches {
		release += " --arch " + shell.Quote(arch)
	}
	return []string{
		"If the branch " + repo.PushedAs + " is protected, send the version by pull request: " +
			strings.Join(propose, " && "),
		"Once that is merged, squashed or not: git switch " + head + " && " + repo.PullCommand() + " && " + release,
	}
}

// findStaleTag returns the tag that was made for a pull request, if that has since been merged as the edition's
// commit. Only a tag that these keys signed, and that neither the remote nor a feed has seen, may be replaced.
func findStaleTag(to destination, a siterepo.Attempt, e edition) gitops.ID {
	repo, name := to.Repo, gitops.TagRef(e.tag)
	tag := a.Local[name]
	if tag.ID.IsZero() || tag.Commit == e.Commit.ID || !repo.Pushing() || repo.Head == "" ||
		!a.Source[name].ID.IsZero() || repo.WasPushed(a.View, e.tag) {
		return gitops.ID{}
	}
	// Whatever cannot be read here leaves the tag as it is.
	merged, _ := repo.Git.Contains(a.Source[gitops.BranchRef(repo.PushedAs)].ID, e.Commit.ID)
	inHistory, err := repo.Git.Contains(e.Commit.ID, tag.Commit)
	if topic, none := repo.Git.Resolve(e.Commit.ID.String() + "^2"); none == nil && topic.ID == tag.Commit {
		inHistory = false
	}
	if err != nil || !merged || inHistory || !e.bringsVersion() || isOnAnotherRemote(repo, a.View, name) {
		return gitops.ID{}
	}
	f, err := to.readFeed(a, e.Project)
	if err != nil {
		return gitops.ID{}
	}
	_, published := feed.Find(f.Releases(), e.Recipe.Version)
	if _, err := trust.VerifyTag(repo.Git, e.tag, tag, a.Site.Keys.Trust()); err != nil || published {
		return gitops.ID{}
	}
	to.Log.Note(fmt.Sprintf("the tag %s is not on the remote, so it moves from %s to the merged commit %s",
		e.tag, tag.Commit.Short(), e.Commit.ID.Short()))
	return tag.ID
}

// bringsVersion reports whether the edition's commit is the one that gave its branch the version, and no later one.
func (e edition) bringsVersion() bool {
	parent, err := e.Repo.Resolve(e.Commit.ID.String() + "^")
	if err != nil {
		return false
	}
	before, err := project.At(e.Repo, parent, e.Dir)
	return err == nil && before.Recipe.VersionText != e.Recipe.VersionText
}

// isOnAnotherRemote reports whether a tag may have gone to a fork, along with the branch that it is on.
func isOnAnotherRemote(repo *siterepo.Repo, v siterepo.View, tag string) bool {
	for name, ref := range v.Local {
		rest, tracks := strings.CutPrefix(name, "refs/remotes/")
		if remote, _, _ := strings.Cut(rest, "/"); tracks && ref.ID == v.Local[tag].Commit && remote != repo.Source {
			if theirs, err := repo.Git.RemoteRefs(remote); err != nil || !theirs[tag].ID.IsZero() {
				return true
			}
		}
	}
	return false
}

// localTag is the edition's tag in this repository. It is zero if there is none, or only a stale one.
func (e edition) localTag(v siterepo.View) gitops.Ref {
	if tag := v.Local[gitops.TagRef(e.tag)]; tag.ID != e.staleTag {
		return tag
	}
	return gitops.Ref{}
}
