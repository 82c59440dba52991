package release

import (
	"fmt"
	"strings"

	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/site"
)

// findAddress returns where the site is served.
func (s *clone) findAddress() (site.Address, error) {
	const hint = "Say where the branch %s will be served: git config sweets.url https://example.org/project/"
	switch pages := PagesURL(s.repo.RemoteURL(s.remote)); {
	case s.url != "":
		address, err := site.ParseAddress(s.url)
		if err != nil {
			return "", fmt.Errorf("the url setting: %w\n"+hint, err, s.branch)
		}
		return address, nil
	case s.remote == "":
		return localAddress, nil
	case pages != "":
		return site.Address(pages), nil
	}
	return "", fmt.Errorf("no URL is set for the site, and the feed must state its own address\n"+hint, s.branch)
}

var gitHubRemote = lazy.Regexp(`(?i)^(?:[a-z+]+://)?(?:[^@/]+@)?(?:www\.|ssh\.)?github\.com(?::\d+/|:/?|/)([\w-]+)/([\w.-]+?)(?:\.git)?/?$`)

// PagesURL is where GitHub Pages serves the repository at a git address, or ""
// if that is not on GitHub.
func PagesURL(remote string) string {
	match := gitHubRemote().FindStringSubmatch(remote)
	if match == nil {
		return ""
	}
	host := strings.ToLower(match[1]) + ".github.io"
	if strings.EqualFold(match[2], host) {
		return "https://" + host + "/"
	}
	return "https://" + host + "/" + match[2] + "/"
}
