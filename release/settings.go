package release

import (
	"cmp"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// DefaultListen is where Serve listens, and so where a site with no remote is.
const DefaultListen = "127.0.0.1:8470"

const (
	defaultBranch = "sweets"
	localAddress  = site.Address("http://" + DefaultListen + "/")
)

// Settings are those given as flags. An empty one falls to git config
// sweets.NAME, then to the recipe's [Publish] section, then to its default.
type Settings struct {
	URL, Remote, Branch string
	// Tag is the pattern, with %(version)s where the version goes.
	Tag           string
	Keys, Mirrors []string
}

// settings are resolved and checked.
type settings struct {
	// url is the setting as given, or "".
	url string
	// source gets the branch and the tag, and remote the site. They are
	// usually the same, and both empty if there is nowhere to push.
	source, remote string
	// head is the current branch, or "" on a detached HEAD.
	head string
	// pushedAs is that branch's name on source.
	pushedAs string
	branch   string
	tag      project.TagPattern
	// allowed has the fingerprints of the keys setting.
	allowed []string
	mirrors mirrors
}

func resolveSettings(repo *gitops.Repo, flags Settings, publish recipe.Publish) (settings, error) {
	config := repo.Config()
	head, err := repo.Branch()
	if err != nil {
		return settings{}, err
	}
	s := settings{
		head: head, pushedAs: repo.PushedAs(head),
		url:    cmp.Or(flags.URL, config.Get("sweets.url"), publish.URL),
		remote: cmp.Or(flags.Remote, config.Get("sweets.remote"), publish.Remote, repo.RemoteOf(head)),
		branch: cmp.Or(flags.Branch, config.Get("sweets.branch"), publish.Branch, defaultBranch),
		tag:    project.TagPattern(cmp.Or(flags.Tag, config.Get("sweets.tag"), publish.Tag, project.DefaultTagPattern)),
	}
	s.mirrors = parseMirrors(repo, flags.Mirrors, config.All("sweets.mirrors"), publish.Mirrors)
	if s.source = repo.RemoteOf(head); s.source == "" || repo.RemoteURL(s.source) == repo.RemoteURL(s.remote) {
		s.source = s.remote
	}
	if !gitops.ValidRef(gitops.BranchRef(s.branch)) || s.branch == "HEAD" {
		return s, hint.Errorf("%q cannot be the name of the site branch", s.branch).
			Hint("Set another: git config sweets.branch NAME")
	}
	if strings.Count(string(s.tag), recipe.VersionMark) != 1 || !gitops.ValidRef(gitops.TagRef(strings.Replace(string(s.tag), recipe.VersionMark, "1", 1))) {
		return s, hint.Errorf("the tag pattern %q must hold %s once, and make a valid tag name", s.tag, recipe.VersionMark).
			Hint("Set another: git config sweets.tag '%s'", project.DefaultTagPattern)
	}
	for _, item := range firstList(flags.Keys, config.All("sweets.keys"), publish.Keys) {
		// gpg prints a fingerprint in groups of four.
		words := strings.Fields(item)
		if len(words[0]) < 40 {
			words = []string{item}
		}
		for _, text := range words {
			fingerprint, ok := sign.ParseFingerprint(text)
			if !ok {
				return s, hint.Errorf("%q in the keys setting is not a fingerprint of 40 hexadecimal digits", text).
					Hint("See a key's with: git sweets key show")
			}
			s.allowed = append(s.allowed, fingerprint)
		}
	}
	return s, nil
}

// firstList returns the items of the first list that is given. One value may
// hold several, between commas, semicolons or lines.
func firstList(lists ...[]string) []string {
	for _, list := range lists {
		var items []string
		for item := range strings.FieldsFuncSeq(strings.Join(list, ";"), func(c rune) bool { return c == ';' || c == ',' || c == '\n' }) {
			if item = strings.TrimSpace(item); item != "" {
				items = append(items, item)
			}
		}
		if len(items) > 0 {
			return items
		}
	}
	return nil
}

func (s settings) siteRef() string { return gitops.BranchRef(s.branch) }

// trackingRef is where git notes the remote's site branch.
func (s settings) trackingRef() string { return "refs/remotes/" + s.remote + "/" + s.branch }
