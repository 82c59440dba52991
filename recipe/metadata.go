package recipe

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/internal/spelling"
)

func (r *reader) readSummary(summary, description option) {
	rec := r.recipe
	rec.SummaryGiven = summary.text != ""
	rec.Summary = cmp.Or(summary.text, rec.Name)
	rec.Description = cmp.Or(strings.TrimSpace(description.text), rec.Summary)
	if !rec.SummaryGiven {
		r.warn(RuleRecommended, r.headerLine(), "summary is missing, so the name stands in"+r.misspelling("summary"))
	}
	for _, section := range r.main {
		for _, e := range r.doc.Entries(section) {
			if lang, ok := languageOf(e.Key, "summary"); ok {
				rec.Summaries = append(rec.Summaries, Translation{lang, r.own(section, e.Key).text})
			}
		}
	}
}

var localisedKey = lazy.Regexp(`^(\w+)\[([a-z]{2,3})(?:[_-]([a-z0-9]+))?(@[a-z]+)?\]$`)

// languageOf reads a key such as summary[pt_br], which the scanner put in lower case.
func languageOf(key, base string) (string, bool) {
	match := localisedKey().FindStringSubmatch(key)
	if match == nil || match[1] != base {
		return "", false
	}
	if match[3] != "" {
		return match[2] + "_" + strings.ToUpper(match[3]) + match[4], true
	}
	return match[2] + match[4], true
}

// splitTags takes spaces for separators where there are no others, as Sugar's manual does.
func splitTags(text string) []string {
	if strings.ContainsAny(text, ";,") {
		return splitList(text)
	}
	return strings.Fields(text)
}

// readMetadata reads the descriptive options that all recipes spell alike.
func (r *reader) readMetadata() {
	rec := r.recipe
	license := r.common("license", "licence")
	rec.License, rec.Lines.License = license.list(), license.Line
	if len(rec.License) == 0 {
		r.warn(RuleRecommended, r.headerLine(), "license is missing"+r.misspelling("license"))
	}

	for _, key := range []string{"homepage", "url", "website", "repository"} {
		o := r.common(key)
		rec.Homepage = cmp.Or(rec.Homepage, o.text)
		if o.text != "" && !IsWebURL(o.text) && (key != "repository" || !gitAddress().MatchString(o.text)) {
			r.warn(RuleURL, o.Line, fmt.Sprintf("%s %q is not an http or https URL", key, o.text))
		}
	}
	if rec.Homepage == "" {
		r.warn(RuleRecommended, r.headerLine(), "homepage is missing"+r.misspelling("homepage"))
	}

	r.readStability()
	rec.Feed.Categories = splitTags(r.common("category", "categories").text)
	if len(rec.Tags) == 0 {
		rec.Tags = rec.Feed.Categories
	}
}

func (r *reader) readStability() {
	o := r.common("stability")
	stability, err := ParseStability(strings.ToLower(o.text))
	switch {
	case o.text == "":
		r.warn(RuleRecommended, r.headerLine(), "stability is missing, so releases are rated testing"+r.misspelling("stability"))
	case err != nil:
		message := err.Error() + spelling.Suggest(Stability(o.text), []Stability{Stable, Testing, Developer, Buggy, Insecure})
		if r.recipe.Activity {
			r.warn(RuleStability, o.Line, "releases are rated testing, because "+message)
		} else {
			r.unusable(RuleStability, o.Line, message)
		}
	default:
		r.recipe.Stability = stability
		if o.Value != string(stability) && o.Value == o.text {
			r.warn(RuleStability, o.Line, "stability is written in lower case").mendedBy(r.doc.Replace(o.Entry, "", string(stability)))
		}
	}
}

var gitAddress = lazy.Regexp(`^((git|ssh|git\+ssh)://\S+|[\w.-]+@[\w.-]+:\S+)$`)

// IsWebURL reports whether text is an absolute http or https URL.
func IsWebURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" && !strings.ContainsAny(text, " \t\n")
}

// readFeed reads the options that go only into the feed. Each is also known by
// the name that the feed specification gives it.
func (r *reader) readFeed() {
	feed := &r.recipe.Feed
	feed.NeedsTerminal = r.flag(r.common("needs_terminal", "needs-terminal"))
	feed.DocDir = r.pathOption("doc_dir", "doc-dir")
	feed.SelfTest = r.pathOption("self_test", "self-test")
	feed.Feeds = r.urls(r.common("feed"))
	feed.FeedFor = r.urls(r.common("feed_for", "feed-for"))
	for _, creator := range r.common("creator").list() {
		feed.Creators = append(feed.Creators, unquote(creator))
	}
	feed.Publisher = oneLine(r.common("publisher").text)
}

// flag reads a yes or a no.
func (r *reader) flag(o option) bool {
	answer := strings.ToLower(o.text)
	yes := slices.Contains([]string{"yes", "true", "on", "1"}, answer)
	if !yes && !slices.Contains([]string{"no", "false", "off", "0", ""}, answer) {
		r.unusable(RuleValue, o.Line, fmt.Sprintf("%s is yes or no, not %q", o.Key, o.text))
	}
	return yes
}

// pathOption reads a path in the implementation.
func (r *reader) pathOption(keys ...string) string {
	o := r.get(r.main, rootConstants, keys...)
	if o.text == "" {
		return ""
	}
	name, ok := insidePath(o.template.Expand(func(Constant) string { return "." }))
	if !ok {
		r.unusable(RuleValue, o.Line, fmt.Sprintf("%s %q is not a path inside the project", o.Key, o.text))
	}
	return name
}

func (r *reader) urls(o option) []string {
	urls := o.list()
	for i := range urls {
		if urls[i] = unquote(urls[i]); !IsWebURL(urls[i]) {
			r.unusable(RuleURL, o.Line, fmt.Sprintf("%s %q is not an http or https URL", o.Key, urls[i]))
		}
	}
	return urls
}

// VersionMark stands for the version in a tag pattern.
const VersionMark = "%(version)s"

func (r *reader) readPublish() {
	section := r.sectionNamed("Publish", "")
	url := r.own(section, "url")
	if url.text != "" && !IsWebURL(url.text) {
		r.unusable(RuleURL, url.Line, fmt.Sprintf("url %q is not an http or https URL", url.text))
	}
	tag := r.get([]string{section}, []Constant{"version"}, "tag")
	if tag.Exists() && strings.Count(tag.text, VersionMark) != 1 {
		r.unusable(RuleValue, tag.Line, fmt.Sprintf("the tag pattern %q must hold %s once", tag.text, VersionMark))
	}
	r.recipe.Publish = Publish{
		URL: url.text, Tag: tag.text, Remote: r.own(section, "remote").text, Branch: r.own(section, "branch").text,
		Keys: r.own(section, "keys").list(), Mirrors: r.own(section, "mirrors").list(),
	}
	if key := r.find([]string{section}, "key"); key.Exists() {
		r.warn(RuleValue, key.Line, "key is ignored in a recipe: set it with git config sweets.key, or list fingerprints in keys")
	}

	ignore := r.own(r.sectionNamed("Lint", ""), "ignore")
	r.recipe.Lines.Ignore = ignore.Line
	for _, item := range ignore.list() {
		for _, id := range strings.Fields(item) {
			r.recipe.Ignore = append(r.recipe.Ignore, Rule(id))
		}
	}
}
