package site

import (
	"errors"
	"io/fs"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
)

// Unpushed lists the releases, of any project, that the local site branch has
// and the remote one lacks.
func Unpushed(repo *gitops.Repo, local, remote gitops.ID) ([]feed.Origin, error) {
	if pushed, err := repo.Contains(remote, local); err != nil || pushed {
		return nil, err
	}
	ours, err := repo.TreeOf(local)
	if err != nil {
		return nil, err
	}
	theirs, err := repo.TreeOf(remote)
	if err != nil {
		return nil, err
	}
	changes, err := ours.Changes(theirs)
	if err != nil {
		return nil, err
	}
	var origins []feed.Origin
	for _, c := range changes {
		if !IsFeedPath(c.Path) {
			continue
		}
		mine, err := Releases(ours, c.Path)
		if err != nil {
			return nil, err
		}
		published, err := Releases(theirs, c.Path)
		if err != nil {
			return nil, err
		}
		for _, release := range mine {
			if _, there := feed.Find(published, release.Version); !there && release.Origin().Tag != "" {
				origins = append(origins, release.Origin())
			}
		}
	}
	return origins, nil
}

// Claimed reads a feed without checking its signature. It is nil for a file that is absent or is no feed.
func Claimed(site fs.FS, name string) (*feed.Feed, error) {
	signed, err := ReadSigned(site, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	f, _ := signed.Parse()
	return f, nil
}

// Releases lists what a feed claims.
func Releases(site fs.FS, name string) ([]feed.Release, error) {
	f, err := Claimed(site, name)
	if f == nil {
		return nil, err
	}
	return f.Releases(), nil
}

// Feeds lists the paths of a site's project feeds.
func Feeds(site fs.FS) ([]string, error) {
	entries, err := fs.ReadDir(site, ".")
	if err != nil {
		return nil, err
	}
	var names []string
	for _, e := range entries {
		if e.IsDir() || !IsFeedPath(e.Name()) {
			continue
		}
		data, err := ReadFile(site, e.Name(), feed.MaxSize)
		if err != nil {
			return nil, err
		}
		// A damaged feed must be listed, so that it is reported; a sitemap must not.
		if feed.Resembles(data) {
			names = append(names, e.Name())
		}
	}
	return names, nil
}
