package release

import (
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/site"
)

// findAddress returns where the site is served.
func (s *clone) findAddress() (site.Address, error) {
	const advice = "Say where the branch %s will be served: git config sweets.url https://example.org/project/"
	switch pages := PagesURL(s.repo.RemoteURL(s.remote)); {
	case s.url != "":
		address, err := site.ParseAddress(s.url)
		if err != nil {
			return "", hint.Errorf("the url setting: %w", err).Hint(advice, s.branch)
		}
		return address, nil
	case s.remote == "":
		return localAddress, nil
	case pages != "":
		return site.Address(pages), nil
	}
	return "", hint.Errorf("no URL is set for the site, and the feed must state its own address").Hint(advice, s.branch)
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
