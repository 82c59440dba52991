package release

import (
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

var iconTypes = map[string]string{
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg",
	".gif": "image/gif", ".ico": "image/vnd.microsoft.icon", ".icns": "image/x-icns", ".xpm": "image/x-xpixmap",
}

func metadataOf(r *recipe.Recipe, summaries []recipe.Translation) feed.Metadata {
	m := feed.Metadata{
		Name: message.OneLine(r.Name), Summary: message.OneLine(r.Summary), Description: feed.PlainText(r.Description),
		Categories: feed.Categories(slices.Concat(r.Feed.Categories, r.Tags)), NeedsTerminal: r.Feed.NeedsTerminal,
		Feeds: r.Feed.Feeds, FeedFor: r.Feed.FeedFor, Publisher: r.Feed.Publisher,
	}
	if recipe.IsWebURL(r.Homepage) {
		m.Homepage = r.Homepage
	}
	for _, t := range summaries {
		m.Summaries = append(m.Summaries, feed.Localised{Lang: t.Lang, Text: message.OneLine(t.Text)})
	}
	return m
}

func (s *session) describe(draft *signing.Editor, f *feed.Feed, e *edition) error {
	r := e.Recipe
	m := metadataOf(r, e.product.Summaries)
	if extension := strings.ToLower(path.Ext(r.Icon)); iconTypes[extension] != "" && e.product.Icon != nil {
		name := site.IconPath(r.Context, extension)
		m.Icon = feed.Icon{Href: s.address.URL(name), Type: iconTypes[extension]}
		if err := draft.Draft.Put(name, e.product.Icon); err != nil {
			return err
		}
	}
	f.Describe(m)
	return nil
}
