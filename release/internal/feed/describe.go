package feed

import (
	"html"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// MetadataOf is what a feed says of a recipe, with translations of its summary.
func MetadataOf(r *recipe.Recipe, summaries []recipe.Translation) Metadata {
	m := Metadata{
		Name: message.OneLine(r.Name), Summary: message.OneLine(r.Summary),
		Description: message.Inert(PlainText(r.Description)),
		Categories:  Categories(slices.Concat(r.Feed.Categories, r.Tags)), NeedsTerminal: r.Feed.NeedsTerminal,
		Feeds: r.Feed.Feeds, FeedFor: r.Feed.FeedFor, Publisher: r.Feed.Publisher,
	}
	if recipe.IsWebURL(r.Homepage) {
		m.Homepage = r.Homepage
	}
	for _, t := range summaries {
		m.Summaries = append(m.Summaries, Localised{Lang: t.Lang, Text: message.OneLine(t.Text)})
	}
	return m
}

var (
	markup    = lazy.Regexp(`(?i)</?(p|ul|ol|li|br|em|b|i|code|strong)\s*/?>`)
	paragraph = lazy.Regexp(`\s*\n\s*\n\s*`)
)

// PlainText turns the few HTML tags that activity descriptions use into
// paragraphs. Text without them is returned as it is.
func PlainText(description string) string {
	if !strings.Contains(strings.ToLower(description), "<p>") &&
		!strings.Contains(strings.ToLower(description), "<li>") {
		return description
	}
	text := markup().ReplaceAllStringFunc(message.OneLine(description), func(tag string) string {
		switch name := strings.Trim(strings.ToLower(tag), "</> "); {
		case name == "li" && tag[1] != '/':
			return "\n\n* "
		case slices.Contains([]string{"p", "ul", "ol", "li", "br"}, name):
			return "\n\n"
		}
		return ""
	})
	text = paragraph().ReplaceAllString(strings.ReplaceAll(text, "*  ", "* "), "\n\n")
	return html.UnescapeString(strings.TrimSpace(text))
}

var mainCategories = []string{
	"AudioVideo", "Audio", "Video", "Development", "Education", "Game", "Graphics", "Network",
	"Office", "Science", "Settings", "System", "Utility",
}

// Categories picks those words that are main categories of the freedesktop.org
// menu, which is what a <category> without a type must be.
func Categories(words []string) []string {
	return slices.DeleteFunc(slices.Clone(mainCategories), func(category string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, category) })
	})
}
