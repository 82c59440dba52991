// Package store keeps a site's archives outside git: in an S3 bucket or a directory.
//
//	archives/CONTEXT/VERSION/UPLOAD/           what one run has added to a version, with its checksums
//	archives/CONTEXT/VERSION/                  the same for what was moved from the branch
//	archives/CONTEXT/pending/SITE/VERSION/UPLOAD    a mark: that directory may hold what the feed does not name
//
// Each run uploads under a new name, so nothing is overwritten. It marks a directory before it adds to it, or
// pushes a feed that has lost some of it, and takes the mark off once the directory is as the feed says.
// Only marked directories are ever cleared, so a clone that looks at the wrong branch cannot empty the store.
package store

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
)

// Settings are the two that name a store. Both are "" if there is none.
type Settings struct {
	Location, URL string
	// Base is the directory that a relative location starts from.
	Base string
}

// IsSet reports whether either is given.
func (s Settings) IsSet() bool { return s.Location != "" || s.URL != "" }

// Store is where archives are written, with the address at which they are read.
type Store struct {
	// Location is the setting.
	Location string
	URL      site.Address
	// Dir is "" unless the store is a directory.
	Dir     string
	service service
}

// service is one kind of store. Names are paths from its root.
type service interface {
	// put writes a file whole or not at all. sent is told of each piece.
	put(ctx context.Context, name string, content *io.SectionReader, sent func(n int)) error
	has(ctx context.Context, name string) (bool, error)
	// list returns the files in a directory or, with deep, at any depth below it.
	list(ctx context.Context, dir string, deep bool) ([]entry, error)
	// remove does not fail for a file that is absent.
	remove(ctx context.Context, name string) error
	// abort drops the unfinished uploads to a directory that list does not show.
	abort(ctx context.Context, dir string) error
	// check changes nothing, and fails if the store cannot be reached.
	check(ctx context.Context) error
	// advice says what to look at when the store has refused something.
	advice() string
}

type entry struct {
	name    string
	written time.Time
}

// Open checks the settings, and contacts nothing. The store is nil if none is set.
func Open(s Settings) (*Store, error) {
	const advice = "Set both in the recipe's [Publish], or with git config sweets.store and sweets.store-url."
	switch {
	case !s.IsSet():
		return nil, nil
	case s.URL == "":
		return nil, hint.Errorf("store is set, but no store-url says where that is served").Hint(advice)
	case s.Location == "":
		return nil, hint.Errorf("store-url is set, but no store says where to put the archives").Hint(advice)
	}
	address, err := site.ParseAddress(s.URL)
	if err != nil {
		return nil, hint.Errorf("the store-url setting is not an http or https URL without password or query").
			Hint("Give the address at which anyone can read the store.")
	}
	name, dir, err := recipe.ParseStore(s.Location)
	if err != nil {
		return nil, hint.Errorf("the store setting %w", err).Hint(advice)
	}
	if name != "" {
		return &Store{Location: s.Location, URL: address, service: &bucket{name: name, prefix: dir}}, nil
	}
	if rest, inHome := strings.CutPrefix(dir, "~/"); inHome {
		home, err := os.UserHomeDir()
		if err != nil {
			return nil, err
		}
		dir = filepath.Join(home, rest)
	} else if !filepath.IsAbs(dir) {
		dir = filepath.Join(s.Base, dir)
	}
	return &Store{Location: s.Location, URL: address, Dir: dir, service: directory(dir)}, nil
}

// Holds reports whether a file is in this store. A nil store holds none.
func (s *Store) Holds(file feed.File) bool { return s != nil && file.Store == string(s.URL) }

// failure explains an error of the service. what completes "cannot ... the store".
func (s *Store) failure(what string, err error) error {
	if err == nil || len(hint.Of(err)) > 0 {
		return err
	}
	return hint.Errorf("cannot %s the store %s: %w", what, s.Location, err).Hint("%s", s.service.advice())
}

// CheckReachable asks the store without changing it.
func (s *Store) CheckReachable(ctx context.Context) error {
	return s.failure("reach", s.service.check(ctx))
}

// CheckAccess writes a shelf's mark, reads it as a client would, and takes it off again.
func (s *Store) CheckAccess(ctx context.Context, m Mark) error {
	content := sectionOf([]byte(rand.Text() + "\n"))
	if err := s.service.put(ctx, m.path(), content, func(int) {}); err != nil {
		return s.failure("write to", err)
	}
	defer s.Unmark(ctx, m) //nolint:errcheck // Whoever may not delete can still release, and prune clears the mark.
	return s.confirm(ctx, m.path(), content)
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// CheckNotTracked refuses a directory in which git has archives checked out, as in a web root that is a clone of
// the site. Those would look as if they were stored, until git deletes them.
func (s *Store) CheckNotTracked(ctx context.Context) error {
	if s.Dir == "" {
		return nil
	}
	repo, err := gitops.Open(ctx, s.Dir)
	if err != nil {
		return nil // It is in no repository.
	}
	defer repo.Close()
	head, _ := repo.Resolve("HEAD") // Without a commit, nothing is checked out.
	if repo.WorkTree == "" || !site.Has(repo.Tree(head.Tree), path.Join(repo.Prefix, site.ArchivesDir)) {
		return nil
	}
	return hint.Errorf("git has checked out the archives in the store %s, and would delete them there after the move",
		s.Location).Hint("Use a directory that the branch does not have, such as %s with the store-url %sfiles/",
		filepath.Join(s.Dir, "files"), s.URL)
}

// Has reports whether the store has a file.
func (s *Store) Has(ctx context.Context, name string) (bool, error) {
	has, err := s.service.has(ctx, name)
	return has, s.failure("look into", err)
}
