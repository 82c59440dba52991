package site

import (
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
)

var notInPath = lazy.Regexp(`[^\w.-]+`)

// MovedPath is where the site keeps the feed that an earlier address must serve.
func MovedPath(uri string) string {
	dir := strings.Trim(notInPath().ReplaceAllString(string(AddressOf(uri)), "_"), "_.")
	name, err := url.PathUnescape(uri[len(AddressOf(uri)):])
	if err != nil || notInPath().MatchString(strings.ReplaceAll(name, "+", "")) || strings.HasPrefix(name, ".") {
		name = "_" + notInPath().ReplaceAllString(uri[len(AddressOf(uri)):], "_")
	}
	return path.Join("moved", dir, name)
}

// Moved is the result of a change of address.
type Moved struct {
	From Address
	// Dir holds the feeds for the old address.
	Dir string
	// Left are the feeds at the old address that other keys signed.
	Left []string
	// Flatpaks are the directories of the Flatpak repositories that moved.
	Flatpaks []string
}

// Move re-issues at a new address the feed at name, and every other feed that
// was at its old address and that an allowed key signed.
func (d *Draft) Move(name string, f *feed.Feed, to Address) (Moved, error) {
	moved := Moved{From: AddressOf(f.URI()), Dir: path.Dir(MovedPath(f.URI()))}
	feeds := map[string]*feed.Feed{name: f}
	neighbours, err := Feeds(d.base)
	if err != nil {
		return moved, err
	}
	for _, other := range neighbours {
		if own := d.ownShared(other); other == name {
			continue
		} else if own == nil {
			moved.Left = append(moved.Left, other)
		} else if AddressOf(own.URI()) == moved.From {
			if feeds[other], err = d.Feed(other); err != nil {
				return moved, err
			}
		}
	}
	for _, project := range slices.Collect(maps.Values(feeds)) {
		for _, uri := range project.Interfaces() {
			if shared, ok := moved.From.Path(uri); ok && strings.HasPrefix(shared, packagesDir) && d.ownShared(shared) != nil {
				feeds[shared] = d.ownShared(shared)
			}
		}
	}
	for _, file := range slices.Sorted(maps.Keys(feeds)) {
		if err := d.moveFeed(file, feeds, moved.From, to); err != nil {
			return moved, fmt.Errorf("%s: %w", file, err)
		}
		if dir, ok := to.Path(strings.TrimSuffix(feeds[file].Flatpak().Repository(), "/")); ok {
			moved.Flatpaks = append(moved.Flatpaks, dir+"/")
		}
	}
	return moved, nil
}

func (d *Draft) moveFeed(name string, moving map[string]*feed.Feed, from, to Address) error {
	f := moving[name]
	old := f.URI()
	f.Relocate(to.URL(name), func(address string) string {
		// A file that was never on the branch stays where it is, and so does a feed that does not move.
		if file, ok := from.Path(address); ok && (moving[file] != nil || path.Ext(file) != ".xml") {
			if has, _ := d.Has(file); has {
				return to.URL(file)
			}
		}
		return address
	})
	if !IsFeedPath(name) {
		return d.putSigned(name, f, d.keys.Trust())
	}
	if err := d.MoveFlatpak(f, ""); err != nil {
		return err
	}
	if old != "" {
		f.Describe(feed.Metadata{FeedFor: []string{old}})
		if err := d.putSigned(MovedPath(old), f.Forwarder(old), d.keys.Trust()); err != nil {
			return err
		}
	}
	if err := d.Remove(MovedPath(f.URI())); err != nil {
		return err
	}
	return d.PutFeed(name, f)
}

// redirect has every earlier address name the present one, since clients do not follow one import to the next.
func (d *Draft) redirect(f *feed.Feed) error {
	for _, uri := range f.Metadata().FeedFor {
		// What cannot be read is not ours to mend.
		if old, _ := d.Claimed(MovedPath(uri)); old != nil && old.ReplacedBy() != f.URI() {
			if err := d.putSigned(MovedPath(uri), f.Forwarder(uri), d.keys.Trust()); err != nil {
				return err
			}
		}
	}
	return nil
}
