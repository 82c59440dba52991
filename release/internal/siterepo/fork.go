package siterepo

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
)

// followPush returns a remote, or else the address of the other repository that a push to it goes to.
// That is then the one to ask for its refs, and to name to the user.
func followPush(git *gitops.Repo, remote string) string {
	if to := git.PushDestinations(remote); len(to) == 1 &&
		repositoryName(to[0]) != repositoryName(git.RemoteURL(remote)) {
		return to[0]
	}
	return remote
}

// ForkWarning speaks up if git's push settings send the site somewhere else than the
// remote that the branch is pulled from, while that has the feed at a path. Otherwise it is "".
func (r *Repo) ForkWarning(feedPath string) string {
	meant := cmp.Or(r.givenRemote, r.Git.PulledFrom(r.Head))
	// A new branch tracks nothing, and origin may be the fork.
	if r.givenRemote == "" && meant == r.Remote && r.Git.Config().Get("branch."+r.Head+".remote") == "" &&
		r.Git.Config().Get("remote.pushdefault") != "" && r.Git.RemoteURL("upstream") != "upstream" {
		meant = "upstream"
	}
	address := r.Git.RemoteURL(meant)
	if r.Remote == "" || meant == "" || repositoryName(address) == repositoryName(r.Git.RemoteURL(r.Remote)) ||
		!r.hasFeed(meant, feedPath) {
		return ""
	}
	problem := fmt.Sprintf("git's push settings send this to %s, but the project's site is on %s; to publish there, ",
		message.Redact(r.Remote), message.Redact(meant))
	for _, right := range []string{meant, address} {
		if followPush(r.Git, right) == right {
			return problem + fmt.Sprintf("use --remote %s, or keep that with: git config sweets.remote %[1]s",
				shell.Quote(message.Redact(right)))
		}
	}
	return problem + "unset pushInsteadOf, or give --remote a spelling of that address which it does not match"
}

// repositoryName is the end of an address, which its spellings for HTTPS, SSH and a host's aliases share.
func repositoryName(address string) string {
	plain := strings.ToLower(strings.TrimSuffix(fetch.PlainAddress(address), ".git"))
	return path.Join(path.Base(path.Dir(plain)), path.Base(plain))
}

// hasFeed reports whether a remote's site has a feed. The remote is asked only if git has not seen it there.
func (r *Repo) hasFeed(remote, feedPath string) bool {
	has := func(tip gitops.ID) bool {
		tree, err := r.Git.TreeOf(tip)
		if err != nil {
			return false
		}
		id, _ := tree.Lookup(feedPath) // A site that cannot be read draws no warning.
		return !id.IsZero()
	}
	seen, _ := r.Git.Resolve("refs/remotes/" + remote + "/" + r.Branch) // The zero commit has no files.
	if known := has(seen.ID); known || r.Offline {
		return known
	}
	refs, err := r.Git.RemoteBranch(remote, r.SiteRef())
	site := gitops.Refs{r.SiteRef(): refs[r.SiteRef()]}
	return err == nil && r.Git.Fetch(remote, site) == nil && has(site[r.SiteRef()].ID)
}
