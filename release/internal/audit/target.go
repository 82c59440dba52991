package audit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// target is a site that is open for reading.
type target struct {
	files fs.FS
	// feeds is empty when all the site's feeds are meant.
	feeds []string
	// whole is set if the site was named, and not one feed.
	whole bool
	// address is where the site must say it is, or "" if that is not known.
	address site.Address
	// repo is set when the site is a branch.
	repo *gitops.Repo
	// remote has that repository's tags too, or is "". own is set in the project's clone.
	remote string
	own    bool
	close  func()
}

// locate opens a feed's file or URL, a site's directory or URL, or a repository's path or URL.
func locate(ctx context.Context, location string, flags siterepo.Flags) (target, error) {
	source, err := fetch.Classify(ctx, location)
	if errors.Is(err, fetch.ErrNoSource) {
		return target{}, hint.Errorf("%s is no file, directory or URL", location).Hint(targetHint)
	} else if err != nil {
		return target{}, err
	}
	switch _, absent := os.Stat(location); {
	case source.Kind == fetch.BundleKind:
		return target{}, hint.Errorf("%s is a git bundle", location).
			Hint("A mirror verifies all that it takes from one: git sweets mirror sync DIR %s", shell.Quote(location))
	case source.Kind != fetch.GitKind:
		return locateFiles(ctx, source)
	case absent == nil:
		return locateRepository(ctx, location, flags)
	}
	p, err := locateRemote(ctx, location, flags)
	if errors.Is(err, errNoRemote) && source.NoSite != nil {
		err = fmt.Errorf("%s is no site: %s; and %w", message.Redact(location),
			message.Redact(source.NoSite.Error()), err)
	}
	return p, err
}

const targetHint = "Name a feed, a site's directory or a git repository."

var errNoFeed = hint.Errorf("the site has no feed").Hint("Make the first release with: git sweets release")

func locateFiles(ctx context.Context, source fetch.Source) (target, error) {
	at, feeds, err := source.Open(ctx)
	if err != nil {
		return target{}, err
	}
	if len(feeds) == 0 {
		return target{}, errNoFeed
	}
	p := target{
		files: at.FS(ctx), feeds: feeds, address: site.Address(message.Redact(string(at.URL))), close: func() {},
	}
	p.whole = source.Kind == fetch.DirectoryKind || source.Kind == fetch.WebSiteKind
	if source.Kind == fetch.DirectoryKind {
		// A checkout of the site branch has the tags too.
		if repo, err := gitops.Open(ctx, source.Location); err == nil && repo.Prefix == "." {
			p.repo, p.close = repo, repo.Close
		}
	}
	return p, nil
}

func locateRepository(ctx context.Context, dir string, flags siterepo.Flags) (target, error) {
	repo, err := gitops.OpenNamed(ctx, dir)
	if errors.Is(err, gitops.ErrNoRepository) {
		return target{}, hint.Errorf("%s holds no feed, and is not a git repository", dir).Hint(targetHint)
	}
	if err != nil {
		return target{}, err
	}
	s, _, err := siterepo.OpenAny(repo, flags)
	var tree *gitops.Tree
	if err == nil {
		tree, err = s.Tree()
	}
	if err != nil {
		repo.Close()
		return target{}, err
	}
	return target{files: tree, repo: repo, remote: s.Source, close: repo.Close}, nil
}

// locateRemote fetches the branches and tags into a temporary repository.
func locateRemote(ctx context.Context, remote string, flags siterepo.Flags) (p target, err error) {
	dir, err := os.MkdirTemp("", "git-sweets-")
	if err != nil {
		return target{}, err
	}
	repo, err := gitops.InitBare(ctx, dir, siterepo.DefaultBranch)
	if err != nil {
		return target{}, errors.Join(err, os.RemoveAll(dir))
	}
	p = target{repo: repo, close: func() {
		repo.Close()
		_ = os.RemoveAll(dir)
	}}
	if p.files, err = fetchSite(repo, remote, flags); err != nil {
		p.close()
	}
	return p, err
}

var errNoRemote = errors.New("cannot read it as a git repository")

func fetchSite(repo *gitops.Repo, remote string, flags siterepo.Flags) (*gitops.Tree, error) {
	s, err := siterepo.Open(repo, flags, recipe.Publish{})
	if err != nil {
		return nil, err
	}
	refs, err := repo.RemoteRefs(remote)
	if err != nil {
		return nil, hint.Errorf("%w: %w", errNoRemote, err).
			Hint("For a site on the web, give the URL of its front page, or that of a feed, which ends in .xml.")
	}
	var updates []gitops.RefUpdate
	for name, ref := range refs {
		updates = append(updates, gitops.RefUpdate{Name: name, New: ref.ID})
	}
	if err := repo.Fetch(remote, refs); err != nil {
		return nil, err
	}
	if err := repo.UpdateRefs("git sweets", updates); err != nil {
		return nil, err
	}
	return s.Tree()
}

// locateOwn opens the current repository's site. Unless keys are pinned, it
// trusts those that a release would.
func locateOwn(ctx context.Context, options Options, pinned sign.Trust) (target, sign.Trust, error) {
	repo, err := gitops.Discover(ctx)
	if err != nil {
		return target{}, pinned, err
	}
	p := target{repo: repo, close: repo.Close}
	s, own, err := siterepo.OpenAny(repo, options.Flags)
	if err == nil {
		s.NeedWholeSite()
		p.files, err = s.Tree()
	}
	if err != nil {
		repo.Close()
		return target{}, pinned, err
	}
	if own == nil {
		return p, pinned, nil
	}
	p.feeds, p.remote, p.own = []string{own.FeedPath()}, s.Source, true
	// A default address is only a guess at where the site is served, so the feed's uri is not checked against it.
	if s.URL != "" {
		if p.address, err = s.Address(); err != nil {
			repo.Close()
			return target{}, pinned, err
		}
	}
	if !pinned.Pinned() {
		pinned = OwnTrust(ctx, s, own.FeedPath(), options.Secrets)
	}
	return p, pinned, nil
}
