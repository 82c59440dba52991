package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/site"
)

// ledger reads which versions the published repository has. Of one that has no such
// file, only the latest is known, and that goes by the feed's record.
func (u Update) ledger() (flatpak.Ledger, error) {
	var l flatpak.Ledger
	if !u.Published.Exists() {
		return l, nil
	}
	dir := site.FlatpakDir(u.Recipe.Context)
	files, err := u.publishedFiles(dir)
	if err != nil {
		return l, err
	}
	for _, file := range files {
		name := strings.TrimPrefix(file.Href, u.Published.Repository())
		ref, isRef := strings.CutPrefix(name, "refs/heads/")
		if name != flatpak.LedgerFile && (!isRef || !flatpak.IsApplicationRef(ref)) {
			continue
		}
		data, err := u.Draft.Recorded(dir+name, file)
		if err != nil {
			return l, err
		} else if name == flatpak.LedgerFile {
			return flatpak.ParseLedger(data)
		}
		e := flatpak.Entry{
			Version: flatpak.UnknownVersion, Ref: ref, Commit: strings.TrimSpace(string(data)), State: flatpak.Served,
		}
		if slices.Contains(strings.Fields(u.Published.Arches), e.Arch()) {
			e.Version = u.Published.Version
		}
		l.Builds = append(l.Builds, e)
	}
	return l, nil
}

func (flatpakRepository) Stale(u Update) (bool, error) {
	was, err := u.ledger()
	return err == nil && !bytes.Equal(was.Bytes(), was.Following(u.Feed).Bytes()), err
}

func (flatpakRepository) Has(u Update, v version.Version, arch string) bool {
	l, _ := u.ledger() // Put reports a ledger that cannot be read.
	return strings.HasPrefix(arch, "Linux-") && slices.Contains(l.Arches(v.Feed().String()), flatpak.Arch(arch))
}

// followFeed adds what was built to a restored repository, and has its refs offer what the feed would.
func (u Update) followFeed(ctx context.Context, repo flatpak.Repository) (flatpak.Ledger, error) {
	was, err := u.ledger()
	var fresh []flatpak.Entry
	if err == nil && u.Built != "" {
		if fresh, err = flatpak.BuildsIn(u.Built, u.Recipe.Version.Feed().String()); err == nil {
			err = repo.Add(ctx, u.Built)
		}
	}
	if err != nil {
		return was, err
	}
	next := flatpak.Ledger{Removals: was.Removals, Builds: slices.Concat(was.Builds, fresh)}.Following(u.Feed)
	rating := func(e flatpak.Entry) string {
		v, _ := version.Parse(e.Version) // A build that is held back is one that the feed has.
		release, _ := feed.Find(u.Feed.Releases(), v)
		return fmt.Sprintf("version %s is rated %s", release.Name(), release.Stability())
	}
	if e, found := next.Reluctant(u.Feed); found && !slices.Contains(was.Builds, e) {
		u.Log.Warn(rating(e) + ", but Flatpak's users get it, because its repository has nothing better")
	}
	if len(next.Builds) == 0 {
		return next, nil
	}
	return next, repo.Follow(ctx, was, next, fresh, rating)
}

// removeFlatpak takes a repository that has no version left off the site.
func (u Update) removeFlatpak() error {
	if u.Published.Exists() {
		u.Log.Warn("the Flatpak repository has no version left, and is deleted; its users keep what they have")
	}
	return errors.Join(u.Draft.RemoveBelow(path.Clean(site.FlatpakDir(u.Recipe.Context)), nil),
		u.Draft.Remove(site.FlatpakRefPath(u.Recipe.Context)))
}
