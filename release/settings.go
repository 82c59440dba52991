package release

import (
	"git-sweets/release/internal/siterepo"
)

// DefaultListen is where Serve listens, and so where a site with no remote is.
const DefaultListen = siterepo.DefaultListen

// Settings are those given as flags. An empty one falls to git config
// sweets.NAME, then to the recipe's [Publish] section, then to its default.
type Settings struct {
	URL, Remote, Branch string
	// Tag is the pattern, with %(version)s where the version goes.
	Tag           string
	Keys, Mirrors []string
}

// PagesURL is where GitHub Pages serves the repository at a git address, or ""
// if that is not on GitHub.
func PagesURL(remote string) string { return siterepo.PagesURL(remote) }
