// Package move re-issues a site at another address.
package move

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

// Result is the result of a change of address.
type Result struct {
	From site.Address
	// Dir holds the feeds for the old address.
	Dir string
	// Left are the feeds at the old address that other keys signed.
	Left []string
	// Attachments has the directories of those that moved, by kind.
	Attachments map[feed.AttachmentKind][]string
}

// Site re-issues at a new address the feed at name, and every other feed that
// was at its old address and that an allowed key signed.
func Site(e *signing.Editor, name string, f *feed.Feed, to site.Address) (Result, error) {
	moved := Result{From: site.AddressOf(f.URI()), Dir: path.Dir(site.MovedPath(f.URI()))}
	moved.Attachments = map[feed.AttachmentKind][]string{}
	feeds := map[string]*feed.Feed{name: f}
	neighbours, err := site.Feeds(e.Draft.Base())
	if err != nil {
		return moved, err
	}
	for _, other := range neighbours {
		if own := e.Own(other); other == name {
			continue
		} else if own == nil {
			moved.Left = append(moved.Left, other)
		} else if site.AddressOf(own.URI()) == moved.From {
			if feeds[other], err = e.Feed(other); err != nil {
				return moved, err
			}
		}
	}
	for _, project := range slices.Collect(maps.Values(feeds)) {
		for _, uri := range project.Interfaces() {
			if shared, ok := moved.From.Path(uri); ok && site.IsPackagePath(shared) {
				if own := e.Own(shared); own != nil {
					feeds[shared] = own
				}
			}
		}
	}
	for _, file := range slices.Sorted(maps.Keys(feeds)) {
		if err := moveFeed(e, file, feeds, moved.From, to); err != nil {
			return moved, fmt.Errorf("%s: %w", file, err)
		}
		attached := feeds[file].Attachment()
		if dir, ok := to.Path(strings.TrimSuffix(attached.Repository(), "/")); ok {
			moved.Attachments[attached.Kind] = append(moved.Attachments[attached.Kind], dir+"/")
		}
	}
	return moved, nil
}

func moveFeed(e *signing.Editor, name string, moving map[string]*feed.Feed, from, to site.Address) error {
	f := moving[name]
	old := f.URI()
	f.Relocate(to.URL(name), func(address string) string {
		// A file that was never on the branch stays where it is, and so does a feed that does not move.
		if file, ok := from.Path(address); ok && (moving[file] != nil || path.Ext(file) != ".xml") {
			if has, _ := e.Draft.Has(file); has {
				return to.URL(file)
			}
		}
		return address
	})
	if !site.IsFeedPath(name) {
		return e.PutSigned(name, f)
	}
	if err := format.Relocate(e.Draft, f, ""); err != nil {
		return err
	}
	if old != "" {
		f.Describe(feed.Metadata{FeedFor: []string{old}})
		if err := e.PutSigned(site.MovedPath(old), f.Forwarder(old)); err != nil {
			return err
		}
	}
	if err := e.Draft.Remove(site.MovedPath(f.URI())); err != nil {
		return err
	}
	return e.PutFeed(name, f)
}
