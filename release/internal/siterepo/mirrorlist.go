package siterepo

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

// Mirrors is the mirrors setting.
type Mirrors struct {
	// Listed are those that the feed names. Given is false if the setting is absent.
	Listed []feed.Mirror
	Given  bool
	// remotes are pushed to.
	remotes []string
}

// parseMirrors takes a URL that ends in a slash, or has no path, for a copy on
// the web, and anything else but "none" for a git remote.
func parseMirrors(git *gitops.Repo, lists ...[]string) Mirrors {
	var m Mirrors
	list := func(mirror feed.Mirror) {
		if !slices.Contains(m.Listed, mirror) {
			m.Listed = append(m.Listed, mirror)
		}
	}
	for _, item := range firstList(lists...) {
		words := strings.Fields(item)
		if m.Given = true; item == "none" {
			continue
		}
		if _, err := os.Stat(item); err == nil ||
			!strings.Contains(item, "://") && filepath.IsAbs(item) && strings.Count(item, " /") == 0 {
			words = []string{item}
		}
		for _, word := range words {
			u, err := url.Parse(word)
			if err == nil && recipe.IsWebURL(word) &&
				(u.Path == "" || strings.HasSuffix(u.Path, "/") && !strings.HasSuffix(u.Path, ".git/")) {
				list(feed.Mirror{Web: strings.TrimRight(message.Redact(word), "/") + "/"})
				continue
			}
			m.remotes = append(m.remotes, word)
			address := git.RemoteURL(word)
			if pages := PagesURL(address); pages != "" {
				list(feed.Mirror{Web: pages})
			}
			// The feed lists only public addresses, and no path or SSH login.
			if recipe.IsWebURL(address) || strings.HasPrefix(address, "git://") {
				list(feed.Mirror{Git: message.Redact(address)})
			}
		}
	}
	return m
}
