package publish

import (
	"context"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/project"
)

// update completes an update of the feed's attachment with the listing's site.
func (l listing) update(u format.Update) format.Update {
	u.Draft, u.Address, u.Signers = l.site.Draft, l.address, l.site.Keys.Signers
	u.Feed, u.Published, u.Scratch, u.Log = l.feed, l.feed.Attachment(), l.scratch, l.log
	return u
}

// attach has a format carry out an update, and records the result.
func (l listing) attach(ctx context.Context, attached format.Attached, u format.Update) error {
	record, err := attached.Put(ctx, l.update(u))
	if err == nil {
		l.feed.SetAttachment(record)
	}
	return err
}

// follow brings any attachment into line with the feed's ratings and removals.
func (l listing) follow(ctx context.Context, r *recipe.Recipe) error {
	if !l.feed.Attachment().Exists() {
		return nil
	}
	attached, u := format.Of(l.feed.Attachment()), format.Update{Recipe: r}
	if stale, err := attached.Stale(l.update(u)); !stale {
		return err
	}
	return l.attach(ctx, attached, u)
}

// warn tells the user if the client of the feed's attachment cannot follow a change.
func (l listing) warn(c format.Change) { format.Warn(l.log, l.feed.Attachment(), c) }

// attaches reports whether the feed's attachment has a version for a machine.
func (l listing) attaches(p *project.Project, v version.Version, arch string) bool {
	a := l.feed.Attachment()
	return a.Exists() && format.Of(a).Has(l.update(format.Update{Recipe: p.Recipe}), v, arch)
}
