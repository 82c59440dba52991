package recipe

import (
	"fmt"
)

// readFeed reads the options that go only into the feed. Each may also be spelt as in the feed specification.
func (r *reader) readFeed() {
	feed := &r.recipe.Feed
	feed.NeedsTerminal = r.flag(r.common("needs_terminal", "needs-terminal"))
	feed.DocDir = r.pathOption("doc_dir", "doc-dir")
	feed.SelfTest = r.pathOption("self_test", "self-test")
	feed.Feeds = r.urls(r.common("feed"))
	feed.FeedFor = r.urls(r.common("feed_for", "feed-for"))
	replaced := r.common("replaced_by", "replaced-by")
	if feed.ReplacedBy = replaced.text; replaced.text != "" && replaced.text != "none" && !IsWebURL(replaced.text) {
		r.unusable(RuleURL, replaced.Line,
			fmt.Sprintf("%s %q is not a feed's http or https URL", replaced.Key, replaced.text))
	}
	for _, creator := range r.common("creator").list() {
		feed.Creators = append(feed.Creators, unquote(creator))
	}
	feed.Publisher = oneLine(r.common("publisher").text)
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
