package format

import (
	"cmp"
	"context"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/flatpak"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// Attached is a Format for another client than Zero Install. It keeps a repository of its own
// on the site, which the feed vouches for as its feed.Attachment. Mirrors and verify need
// only that record; these methods are for whoever signs.
type Attached interface {
	Format
	// Kind is that of its attachments.
	Kind() feed.AttachmentKind
	// Due reports whether the attachment lacks the recipe's version for a machine, which is "" for this one.
	Due(r *recipe.Recipe, published feed.Attachment, arch string) bool
	// CheckTools names a program that the build needs and this machine lacks.
	CheckTools() error
	// Has reports whether the published attachment has a version for a machine.
	Has(u Update, v version.Version, arch string) bool
	// Stale reports whether it offers or keeps other versions than the feed's ratings and removals call for.
	Stale(u Update) (bool, error)
	// Put carries out an update, which ends with the attachment following the feed. It
	// returns the new record, which is zero if nothing is left.
	Put(ctx context.Context, u Update) (feed.Attachment, error)
	// Relocate rewrites the entry file of an attachment that has got another address.
	Relocate(entry []byte, moved feed.Attachment) []byte
	// InstallCommand is what its users type.
	InstallCommand(a feed.Attachment) string
	// Warning says how its client cannot follow a change to the feed, or is "".
	Warning(c Change) string
}

// ErrNoTool means that Put needs a program that this machine lacks. It has then changed nothing.
var ErrNoTool = flatpak.ErrAbsent

// Change is one thing that is done to a feed. The other fields are zero.
type Change struct {
	// NewKey is the fingerprint of a key that signs for the first time. KeyRetired ends a rotation.
	NewKey     string
	KeyRetired bool
	// MovedDirs are the attachments' directories on a site that has got another address.
	MovedDirs []string
}

// AttachedFor returns the attached format that a recipe asks for, or nil.
func AttachedFor(r *recipe.Recipe) Attached {
	return findAttached(func(f Attached) bool { return f.Wanted(r) })
}

// Of returns the format that made an attachment, or nil for the zero attachment.
func Of(a feed.Attachment) Attached {
	return findAttached(func(f Attached) bool { return f.Kind() == a.Kind })
}

func findAttached(match func(Attached) bool) Attached {
	for _, f := range all {
		if attached, ok := f.(Attached); ok && match(attached) {
			return attached
		}
	}
	return nil
}

// Warn tells the user if an attachment's client cannot follow a change.
func Warn(log message.Log, a feed.Attachment, c Change) {
	if f := Of(a); f != nil {
		if warning := f.Warning(c); warning != "" {
			log.Warn(warning)
		}
	}
}

// Relocate brings the entry file of a feed's attachment into line with the feed's new
// addresses. from is the path of the old file on the draft, or "" if that is the same.
func Relocate(draft *site.Draft, f *feed.Feed, from string) error {
	a := f.Attachment()
	name, onSite := site.AddressOf(f.URI()).Path(a.Entry.Href)
	if !onSite {
		return nil
	}
	entry, err := draft.Recorded(cmp.Or(from, name), a.Entry)
	if err != nil {
		return err
	}
	entry = Of(a).Relocate(entry, a)
	a.Entry = feed.FileOf(a.Entry.Href, entry)
	f.SetAttachment(a)
	return draft.Put(name, entry)
}
