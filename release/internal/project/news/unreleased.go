package news

import (
	"regexp"
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

var (
	// unreleased has the marks, and the bracket before the words. Those that may
	// also start an item or a sentence count only with no more than a link after them.
	unreleased = lazy.Regexp(`(?i)^(#+ *|=+ *|\*\*|__|\* Noteworthy |)(\[?)` +
		`(?:changes (?:in|for) (?:the )?)?(?:version |release |v)?` +
		`(?:(?:un-?released|not (?:yet )?released|upcoming|(?:next|development) (?:release|version)|in development|` +
		`\?\.\?|[\dx]+\.x(?:\.x)? \(unreleased\)|x\.y\.z)(?: (?:changes|release|version|yet))?(?:\s*[^\s\pL].*)?|` +
		`(?:next|master|main|head|development|dev|pending|in progress|tbd|wip)(?:\]\(\S*\))?\W*)$`)
	// saysUnreleased is any heading of Markdown with that word.
	saysUnreleased = lazy.Regexp(`(?i)^(#+ +)().*\bunreleased\b`)
	undated        = lazy.Regexp(noDate)
	working        = lazy.Regexp(`(?i)[-.](dev0?|snapshot|wip)$`)
	// skeleton is a line of a section that is ready for notes, and has none yet.
	skeleton = lazy.Regexp(`(?i)^(#.*|[^\pL\d]*(none|nothing( yet| here)?|n/a|no changes( yet)?|todo)?[^\pL\d]*)$`)
)

// pending finds the heading of what is not released yet, which stands above all others.
// It may name a version, but not the last one: that is released, whatever its heading says.
func (f File) pending(last string) (heading, bool) {
	top := len(f.text)
	if len(f.headings) > 0 {
		top = f.headings[0].line
	}
	for i, line := range f.text[:top] {
		for _, form := range []*regexp.Regexp{unreleased(), saysUnreleased()} {
			if m := form.FindStringSubmatch(line); m != nil && !linkTarget().MatchString(line) {
				return heading{line: i, before: m[1] + m[2]}, true
			}
		}
	}
	if top == len(f.text) {
		return heading{}, false
	}
	h := f.headings[0]
	return h, h.version != last &&
		(undated().MatchString(h.after) || working().MatchString(h.version) || f.status(h.line) > 0)
}

// status returns the line that says only "Unreleased" at the start of an entry, or 0.
func (f File) status(heading int) int {
	body := f.body(heading)
	if i := slices.IndexFunc(body, func(line string) bool { return line != "" }); i >= 0 &&
		strings.EqualFold(strings.Trim(body[i], "*_(). "), "unreleased") {
		return f.bodyStart(heading) + i
	}
	return 0
}

// Newest is the version of the topmost entry, unless that is still to be released. It may be "".
func (f File) Newest(last string) string {
	if h, found := f.pending(last); len(f.headings) == 0 || found && h.version != "" {
		return ""
	}
	return f.headings[0].version
}

// Unreleased returns the notes under such a heading, or "". last is the version that was released last.
func (f File) Unreleased(last string) string {
	h, found := f.pending(last)
	if !found {
		return ""
	}
	notes := f.notes(h.line)
	for line := range strings.SplitSeq(notes, "\n") {
		if !skeleton().MatchString(line) {
			return notes
		}
	}
	return ""
}
