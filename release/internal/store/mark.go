package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"git-sweets/release/internal/site"
)

// Mark says that a shelf may hold files that the feed does not name.
type Mark struct {
	site.Shelf
	// Site tells apart the sites that share a store and a project's name.
	Site string
}

// SiteTag is a mark's Site for the feed with an address, on a branch.
func SiteTag(uri, branch string) string { return shortHash(uri+" "+branch, 4) }

func shortHash(text string, bytes int) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:bytes])
}

// NewUpload returns a name that no run has used. It starts with a hash of the clone's place.
func NewUpload(clone string) string { return cloneTag(clone) + strings.ToLower(rand.Text()[:10]) }

func cloneTag(clone string) string {
	host, _ := os.Hostname() // Without it, more clones look alike, which costs an upload at worst.
	return shortHash(host+" "+clone, 2)
}

// IsFrom reports whether a clone made the marked upload. That run is over if the clone's lock is now another's.
func (m Mark) IsFrom(clone string) bool { return strings.HasPrefix(m.Upload, cloneTag(clone)) }

// noUpload stands in a mark's path for the shelf that has none.
const noUpload = "moved"

// No version can have the name "pending".
func marksDir(context string) string { return site.VersionDir(context, "pending") }

func (m Mark) path() string {
	return path.Join(marksDir(m.Context), m.Site, m.Version, cmp.Or(m.Upload, noUpload))
}

// Mark writes some marks.
func (s *Store) Mark(ctx context.Context, marks []Mark) error {
	return each(ctx, marks, func(ctx context.Context, m Mark) error {
		note := "git-sweets is changing " + m.Path("") + ". If this file stays, git sweets prune finishes that.\n"
		return s.failure("write to", s.service.put(ctx, m.path(), sectionOf([]byte(note)), func(int) {}))
	})
}

// Unmark takes one off.
func (s *Store) Unmark(ctx context.Context, m Mark) error {
	return s.failure("delete from", s.service.remove(ctx, m.path()))
}

// Marks returns those of a project, each with the time at which it was written.
func (s *Store) Marks(ctx context.Context, context string) (map[Mark]time.Time, error) {
	entries, err := s.service.list(ctx, marksDir(context), true)
	marks := map[Mark]time.Time{}
	for _, e := range entries {
		parts := strings.Split(strings.TrimPrefix(e.name, marksDir(context)+"/"), "/")
		if len(parts) != 3 || !fs.ValidPath(e.name) {
			continue
		}
		m := Mark{site.Shelf{Context: context, Version: parts[1], Upload: parts[2]}, parts[0]}
		if m.Upload == noUpload {
			m.Upload = ""
		}
		marks[m] = e.written
	}
	return marks, s.failure("list", err)
}

// List returns the paths of the files on a shelf.
func (s *Store) List(ctx context.Context, shelf site.Shelf) ([]string, error) {
	entries, err := s.service.list(ctx, shelf.Path(""), false)
	var names []string
	for _, e := range entries {
		names = append(names, e.name)
	}
	return names, s.failure("list", err)
}

// Clear deletes files of a shelf, and any unfinished upload to it.
func (s *Store) Clear(ctx context.Context, shelf site.Shelf, names []string) error {
	err := each(ctx, names, s.service.remove)
	return s.failure("delete from", cmp.Or(err, s.service.abort(ctx, shelf.Path(""))))
}

// each does some requests side by side, and stops at the first that fails.
func each[T any](ctx context.Context, items []T, do func(context.Context, T) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for _, item := range items {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return do(ctx, item)
		})
	}
	return group.Wait()
}
