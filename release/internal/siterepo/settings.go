package siterepo

import (
	"cmp"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/store"
	"git-sweets/sign"
)

const (
	// DefaultBranch holds the site unless a setting names another.
	DefaultBranch = "sweets"
	// DefaultListen is where serve listens.
	DefaultListen = "127.0.0.1:8470"
	// LocalAddress is the address of a site with no remote.
	LocalAddress = site.Address("http://" + DefaultListen + "/")
)

// Flags are the settings that a command is given. release.Settings describes the fields.
type Flags struct {
	URL, Remote, Branch, Tag string
	Keys, Mirrors            []string
}

// Settings are resolved and checked.
type Settings struct {
	// URL is the setting as given, or "".
	URL string
	// Source gets the branch and the tag, and Remote the site. They are
	// usually the same, and both empty if there is nowhere to push.
	Source, Remote string
	// givenRemote is the remote setting, or "" if that is left to git's push settings.
	givenRemote string
	// served is the address of the repository from which the site is taken to be served.
	served string
	// Head is the current branch, or "" on a detached HEAD.
	Head string
	// PushedAs is that branch's name on Source.
	PushedAs string
	// Branch holds the site.
	Branch  string
	Tag     project.TagPattern
	Message project.Message
	// Title heads the index. With "", the site keeps the one that it has.
	Title string
	// Deltas is false if releases are to publish none.
	Deltas bool
	// Allowed has the fingerprints of the keys setting.
	Allowed []string
	Mirrors Mirrors
	Store   store.Settings
}

func resolveSettings(git *gitops.Repo, flags Flags, publish recipe.Publish) (Settings, error) {
	config := git.Config()
	head, err := git.Branch()
	if err != nil {
		return Settings{}, err
	}
	remote := cmp.Or(flags.Remote, config.Get("sweets.remote"), publish.Remote)
	s := Settings{
		Head: head, PushedAs: git.PushedAs(head),
		URL:    cmp.Or(flags.URL, config.Get("sweets.url"), publish.URL),
		Remote: cmp.Or(remote, git.RemoteOf(head)), givenRemote: remote,
		Branch:  cmp.Or(flags.Branch, config.Get("sweets.branch"), publish.Branch, DefaultBranch),
		Tag:     cmp.Or(project.TagPattern(flags.Tag), project.ConfiguredPattern(git, publish)),
		Message: project.ConfiguredMessage(git, publish),
		Title:   cmp.Or(config.Get("sweets.title"), publish.Title),
	}
	if s.Deltas = !publish.NoDeltas; config.Get("sweets.deltas") != "" {
		s.Deltas = !slices.Contains([]string{"no", "false", "off", "0"}, strings.ToLower(config.Get("sweets.deltas")))
	}
	s.Store = store.Settings{
		Location: cmp.Or(config.Get("sweets.store"), publish.Store), Base: cmp.Or(git.WorkTree, git.GitDir),
		URL: cmp.Or(config.Get("sweets.store-url"), publish.StoreURL),
	}
	s.Mirrors = parseMirrors(git, flags.Mirrors, config.All("sweets.mirrors"), publish.Mirrors)
	if s.Source = git.RemoteOf(head); s.Source == "" || git.RemoteURL(s.Source) == git.RemoteURL(s.Remote) {
		s.Source = s.Remote
	}
	s.served = git.RemoteURL(s.Remote)
	s.Source, s.Remote = followPush(git, s.Source), followPush(git, s.Remote)
	if !gitops.ValidRef(gitops.BranchRef(s.Branch)) || s.Branch == "HEAD" {
		return s, hint.Errorf("%q cannot be the name of the site branch", s.Branch).
			Hint("Set another: git config sweets.branch NAME")
	}
	if !s.Tag.Valid() {
		return s, hint.Errorf("the tag pattern %q must hold %s once, and make a valid tag name",
			s.Tag, recipe.VersionMark).
			Hint("Set another: git config sweets.tag '%s'", project.DefaultTagPattern)
	}
	s.Allowed, err = parseFingerprints(firstList(flags.Keys, config.All("sweets.keys"), publish.Keys))
	return s, err
}

func parseFingerprints(items []string) ([]string, error) {
	var all []string
	for _, item := range items {
		// gpg prints a fingerprint in groups of four.
		words := strings.Fields(item)
		if len(words[0]) < 40 {
			words = []string{item}
		}
		for _, text := range words {
			fingerprint, ok := sign.ParseFingerprint(text)
			if !ok {
				return nil, hint.Errorf("%q in the keys setting is not a fingerprint of 40 hexadecimal digits", text).
					Hint("See a key's with: git sweets key show")
			}
			all = append(all, fingerprint)
		}
	}
	return all, nil
}

// firstList returns the items of the first list that is given. One value may
// hold several, between commas, semicolons or lines.
func firstList(lists ...[]string) []string {
	for _, list := range lists {
		var items []string
		isSeparator := func(c rune) bool { return c == ';' || c == ',' || c == '\n' }
		for item := range strings.FieldsFuncSeq(strings.Join(list, ";"), isSeparator) {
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

// Allows reports whether the keys setting lets a key sign. Without that setting, any may.
func (s Settings) Allows(key sign.Key) bool {
	return len(s.Allowed) == 0 || slices.ContainsFunc(s.Allowed, key.Holds)
}

// SiteRef is the full name of the site branch.
func (s Settings) SiteRef() string { return gitops.BranchRef(s.Branch) }

// trackingRef is where git notes the remote's site branch.
func (s Settings) trackingRef() string { return "refs/remotes/" + s.Remote + "/" + s.Branch }
