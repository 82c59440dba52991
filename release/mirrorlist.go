package release

import (
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
)

// mirrors is the mirrors setting.
type mirrors struct {
	// remotes are pushed to. listed are those that the feed names.
	remotes []string
	listed  []feed.Mirror
	given   bool
}

// parseMirrors takes a URL that ends in a slash, or has no path, for a copy on
// the web, and anything else but "none" for a git remote.
func parseMirrors(repo *gitops.Repo, lists ...[]string) mirrors {
	var m mirrors
	list := func(mirror feed.Mirror) {
		if !slices.Contains(m.listed, mirror) {
			m.listed = append(m.listed, mirror)
		}
	}
	for _, item := range firstList(lists...) {
		words := strings.Fields(item)
		if m.given = true; item == "none" {
			continue
		}
		if _, err := os.Stat(item); err == nil || !strings.Contains(item, "://") && filepath.IsAbs(item) && strings.Count(item, " /") == 0 {
			words = []string{item}
		}
		for _, word := range words {
			if u, err := url.Parse(word); err == nil && recipe.IsWebURL(word) && (u.Path == "" || strings.HasSuffix(u.Path, "/") && !strings.HasSuffix(u.Path, ".git/")) {
				list(feed.Mirror{Web: strings.TrimRight(message.Redact(word), "/") + "/"})
				continue
			}
			m.remotes = append(m.remotes, word)
			address := repo.RemoteURL(word)
			if pages := PagesURL(address); pages != "" {
				list(feed.Mirror{Web: pages})
			}
			// A path or an SSH login is nobody else's business.
			if recipe.IsWebURL(address) || strings.HasPrefix(address, "git://") {
				list(feed.Mirror{Git: message.Redact(address)})
			}
		}
	}
	return m
}
