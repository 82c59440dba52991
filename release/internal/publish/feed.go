package publish

import (
	"cmp"
	"errors"
	"fmt"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/move"
	"git-sweets/release/internal/siterepo"
	"git-sweets/sign"
)

// readFeed returns a project's feed as the site has it, or the one to adopt, or a new one.
func (to destination) readFeed(a siterepo.Attempt, p *project.Project) (*feed.Feed, error) {
	f, err := a.Site.Feed(p.FeedPath())
	if f != nil || err != nil {
		return f, err
	}
	if to.adoptFrom == "" {
		return feed.New(to.address.URL(p.FeedPath())), nil
	}
	xml, err := disk.ReadFile(to.adoptFrom, feed.MaxSize)
	if err == nil {
		if xml, _, err = sign.SplitFeed(xml); err == nil || errors.Is(err, sign.ErrUnsigned) {
			f, err = feed.Parse(xml)
		}
	}
	if err != nil {
		return nil, hint.Errorf("cannot adopt %s: %w", to.adoptFrom, err).Hint("Name the file of a Zero Install feed.")
	}
	return f, nil
}

// openListing reads a project's feed in order to change it. If the site's address has changed, the site is re-issued.
func (to destination) openListing(a siterepo.Attempt, p *project.Project) (listing, error) {
	f, err := to.readFeed(a, p)
	if err != nil {
		return listing{}, err
	}
	l := listing{site: a.Site, path: p.FeedPath(), feed: f, address: to.address, scratch: to.scratch, log: to.Log}
	l.deltas, l.stored = to.deltas, to.work.follow(a.Site, l.path, f)
	f.MarkFormat()
	warnOfKeys(a.Site, l.path, f, to.Log)
	if f.URI() == to.address.URL(l.path) {
		return l, nil
	}
	return l, to.moveSite(l)
}

func (to destination) moveSite(l listing) error {
	was := site.AddressOf(l.feed.URI())
	left, err := l.site.Draft.Has(site.MovedPath(to.address.URL(l.path)))
	if err != nil {
		return err
	}
	// A clone with an outdated url setting must not move the site back to its old address.
	stale := left || to.Repo.URL == "" && was != siterepo.LocalAddress
	if stale && !to.addressGiven && l.feed.URI() != "" {
		return hint.Errorf("the site's address is %s, but the settings here give %s", was, to.address).
			Hint("Follow it with: git config sweets.url %s", was).
			Hint("To move the site, run this once with --url %s", to.address)
	}
	moved, err := move.Site(l.site, l.path, l.feed, to.address)
	if err == nil && was != "" {
		to.Log.Warn(fmt.Sprintf("the site moves from %s to %s; have the old address serve the files in %s/ "+
			"on the branch %s, which send its users on", was, to.address, moved.Dir, to.Repo.Branch))
	}
	for kind, dirs := range moved.Attachments {
		format.Warn(to.Log, feed.Attachment{Kind: kind}, format.Change{MovedDirs: dirs})
	}
	if len(moved.Left) > 0 {
		to.Log.Warn("other keys signed " + message.Some(moved.Left) +
			", which keep their address until their owners release")
	}
	return err
}

// sign puts a listing's feed on the site, and takes off the files of what it has removed.
func (to destination) sign(l listing) error {
	if err := l.site.Sweep(l.path, l.feed); err != nil {
		return err
	}
	// Without a mirrors setting, the feed keeps the mirrors that it lists.
	if to.Repo.Mirrors.Given {
		l.feed.SetMirrors(to.Repo.Mirrors.Listed)
	}
	if to.Keys.Adopt || to.adoptFrom != "" {
		if faults := l.feed.Faults(); len(faults) > 0 {
			return hint.Errorf("Zero Install would refuse the adopted feed: %s", message.Some(faults)).
				Hint("Correct that in it, and run this again.")
		}
	}
	if to.Keys.Adopt {
		left, err := l.site.AdoptPackages(to.address, l.path, l.feed)
		if err != nil {
			return err
		} else if len(left) > 0 {
			to.Log.Warn("the earlier key still signs " + message.Some(left) +
				", since other projects of the site need that too; if the key is lost, adopt those as well")
		}
	}
	// With a new date, or with --adopt as after a subkey was revoked, the checksum lists are signed again too.
	if reset := l.warnOfDate(); reset || to.Keys.Adopt {
		l.stored.resign = true
		if err := l.site.Resign(to.address, l.feed); err != nil {
			return err
		}
	}
	renewed, err := l.site.RenewKeys(l.feed)
	for _, key := range renewed {
		to.Log.Note("the site's copy of the key " + key + " is brought up to date")
	}
	before := l.signedBy()
	if err = cmp.Or(err, l.site.PutFeed(l.path, l.feed)); err == nil {
		l.warnOfSubkey(before)
	}
	return err
}
