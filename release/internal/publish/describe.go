package publish

import (
	"cmp"
	"path"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/showcase"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/icon"
)

var iconTypes = map[string]string{
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg",
	".gif": "image/gif", ".ico": "image/vnd.microsoft.icon", ".icns": "image/x-icns", ".xpm": "image/x-xpixmap",
}

// describe gives the feed a version's metadata, and the site its icon and screenshots.
func (l listing) describe(r *recipe.Recipe, s *showcase.Showcase) error {
	m := feed.MetadataOf(r, s.Summaries)
	extension := strings.ToLower(path.Ext(r.Icon))
	if image := l.inertIcon(s.Icon, extension); iconTypes[extension] != "" && image != nil {
		name := site.IconPath(r.Context, extension)
		m.Icon = feed.Icon{Href: l.address.URL(name), Type: iconTypes[extension]}
		if err := l.site.Draft.Put(name, image); err != nil {
			return err
		}
	}
	l.feed.Describe(m)
	switch successor := r.Feed.ReplacedBy; successor {
	case "":
	case "none":
		l.feed.SetReplacedBy("")
	case l.feed.URI():
		return hint.Errorf("replaced_by names the project's own feed").Hint("Name the feed that takes its place.")
	default:
		l.feed.SetReplacedBy(successor)
	}
	record, had := s.Record(r), l.feed.Screenshots()
	if err := s.ScaleScreenshots(l.scratch, had, l.log); err != nil {
		return err
	}
	for _, shot := range s.Screenshots {
		name := site.ScreenshotPath(l.path, shot.Screenshot)
		if shot.File != "" {
			if err := l.site.Draft.PutFile(name, shot.File); err != nil {
				return err
			}
		}
		// One that was published when the run began may have gone since.
		if has, _ := l.site.Draft.Has(name); has {
			shot.Since = cmp.Or(shot.Since, r.Version.Feed().String())
			record.Screenshots = append(record.Screenshots, shot.Screenshot)
		}
	}
	l.feed.SetShowcase(record)
	if len(had) == 0 {
		return nil
	}
	return l.site.KeepScreenshots(l.path, l.feed)
}

// inertIcon returns an image as the site may have it, or nil.
func (l listing) inertIcon(image []byte, extension string) []byte {
	if image == nil || extension != ".svg" {
		return image
	}
	image, removed, err := icon.Clean(image)
	if err != nil {
		l.log.Warn("the icon is not published: " + err.Error())
	} else if len(removed) > 0 {
		l.log.Warn("the icon on the site is published without " + message.Some(removed))
	}
	return image
}
