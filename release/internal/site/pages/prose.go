package pages

import (
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// Notes and descriptions may be Markdown, but most are plain text with dashes or stars for bullets, where
// __init__.py and *.po mean just that. So only what both mean alike is formatted, and all else stays text.

// Block is a paragraph, a heading, a listing, or a list.
type Block struct {
	Spans   []Span
	Heading bool
	Listing string
	Items   []Item
}

// Item is one of a list.
type Item struct {
	Spans  []Span
	Nested bool
}

// Span is a run of text. Href is "" unless it is a link to a web address.
type Span struct {
	Text, Href   string
	Code, Strong bool
}

// brackets belong to an address only in pairs.
const brackets = `\([^\s<>"()]*\)`

var (
	bullet  = lazy.Regexp(`^(\s*)[-*+•]\s+(\S.*)`)
	numeral = lazy.Regexp(`^\s*\d+[.)]\s`)
	heading = lazy.Regexp(`^#{1,6}\s+(.*?)[\s#]*$`)
	rule    = lazy.Regexp(`^\s*(-{3,}|={3,}|~{3,})\s*$`)
	inline  = lazy.Regexp("``([^`]+)``|`([^`]+)`|" + `\*\*(\pL[^*]*)\*\*|!?\[([^\[\]]+)\]\((https?://[^\s()]+)\)|` +
		`(https?://(?:[^\s<>"()]|` + brackets + `)*(?:[^\s<>"().,;:!?\]']|` + brackets + `))`)
)

// prose gathers the lines of one paragraph or item at a time.
type prose struct {
	blocks []Block
	lines  []string
	// indent is that of the item that is being read, or -1. margin is that of its list.
	indent, margin int
}

func formatProse(text string) []Block {
	p := prose{indent: -1}
	for i, part := range strings.Split("\n"+text, "\n```") {
		// What follows a fence on its line names a language.
		if _, listing, _ := strings.Cut(part, "\n"); i%2 == 1 {
			p.blocks = append(p.blocks, Block{Listing: listing})
			continue
		}
		for line := range strings.SplitSeq(part, "\n") {
			p.read(line)
		}
		p.finish()
	}
	return p.blocks
}

func (p *prose) read(line string) {
	if m := heading().FindStringSubmatch(line); m != nil {
		p.finish()
		p.blocks = append(p.blocks, Block{Spans: spansOf(m[1]), Heading: true})
	} else if m := bullet().FindStringSubmatch(line); m != nil {
		p.finish()
		p.lines, p.indent = []string{m[2]}, len(m[1])
	} else if strings.TrimSpace(line) == "" || rule().MatchString(line) {
		p.finish()
	} else {
		if numeral().MatchString(line) {
			p.finish()
		}
		p.lines = append(p.lines, strings.TrimSpace(line))
	}
}

func (p *prose) finish() {
	spans, last := spansOf(strings.Join(p.lines, " ")), len(p.blocks)-1
	switch {
	case len(spans) == 0:
	case p.indent < 0:
		p.blocks = append(p.blocks, Block{Spans: spans})
	case last < 0 || p.blocks[last].Items == nil:
		p.blocks, p.margin = append(p.blocks, Block{Items: []Item{{Spans: spans}}}), p.indent
	default:
		p.blocks[last].Items = append(p.blocks[last].Items, Item{spans, p.indent > p.margin+1})
	}
	p.lines, p.indent = nil, -1
}

// spansOf makes a link of an image too, since a page loads nothing from elsewhere.
func spansOf(text string) (spans []Span) {
	done := 0
	for _, at := range inline().FindAllStringSubmatchIndex(text, -1) {
		group := func(n int) string { return text[max(at[2*n], 0):max(at[2*n+1], 0)] }
		span := Span{
			Text: group(1) + group(2) + group(3) + group(4) + group(6), Href: group(5) + group(6),
			Code: group(1)+group(2) != "", Strong: group(3) != "",
		}
		spans, done = append(spans, Span{Text: text[done:at[0]]}, span), at[1]
	}
	return slices.DeleteFunc(append(spans, Span{Text: text[done:]}), func(s Span) bool { return s.Text == "" })
}
