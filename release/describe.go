package release

import (
	"path"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
)

var iconTypes = map[string]string{
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg",
	".gif": "image/gif", ".ico": "image/vnd.microsoft.icon", ".icns": "image/x-icns", ".xpm": "image/x-xpixmap",
}

func (s *session) describe(draft *signing.Editor, f *feed.Feed, e *edition) error {
	r := e.Recipe
	m := feed.MetadataOf(r, e.product.Summaries)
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
