package news

import (
	"cmp"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

var (
	inlineLink = lazy.Regexp(`^\]\((\S*://[^\s)]*)\)`)
	// comparison has a forge's address up to the two revisions, the first, the dots, the second and the rest.
	comparison = lazy.Regexp(`^(.*/compare/)(.+?)(\.\.\.?|%0D)([^#?]+)(.*)$`)
	tagPage    = lazy.Regexp(`^(.*/(?:releases/tag|releases|tags|tree|commits|src/tag)/)([^#?]+)(.*)$`)
	branchName = lazy.Regexp(`^(HEAD|main|master|develop|dev|trunk)$`)
)

// compare rewrites a comparison so that it runs between two revisions. "" for
// from is the newer of the old ones that is a tag, and for to the branch. It
// returns "" for any other address, and for a comparison of two branches.
func compare(address, from, to string) string {
	m := comparison().FindStringSubmatch(address)
	if m == nil || branchName().MatchString(m[2]) && branchName().MatchString(m[4]) {
		return ""
	}
	// Bitbucket names the newer revision first.
	older, newer := &m[2], &m[4]
	if branchName().MatchString(m[2]) || strings.HasSuffix(m[1], "/branches/compare/") {
		older, newer = newer, older
	}
	if branchName().MatchString(*newer) {
		*older, *newer = cmp.Or(from, *older), cmp.Or(to, *newer)
	} else {
		*older, *newer = cmp.Or(from, *newer), cmp.Or(to, "HEAD")
	}
	return strings.Join(m[1:], "")
}

// versionLink makes the new version's address from that of another version, or of what is unreleased. It may be "".
func (a Addition) versionLink(address, version string) string {
	if m := tagPage().FindStringSubmatch(address); m != nil && !comparison().MatchString(address) &&
		strings.Contains(m[2], version) {
		return m[1] + a.Tag + m[3]
	}
	return compare(address, a.LastTag, a.Tag)
}

// link is an address in the file, and the label that it belongs to.
type link struct {
	label, address string
	line, start    int
}

func (l link) replace(address string) []recipe.Splice {
	if address == "" {
		return nil
	}
	return []recipe.Splice{{Start: l.start, End: l.start + len(l.address), Text: address}}
}

// findLink returns the first link line whose label matches. Its address is "" if there is none.
func (f File) findLink(matches func(label string) bool) link {
	for i, line := range f.text {
		if m := linkTarget().FindStringSubmatch(line); m != nil && matches(m[1]) {
			return link{m[1], m[2], i, f.starts[i] + len(m[0]) - len(m[2])}
		}
	}
	return link{}
}

// linksStart is the first of the link lines that end the file, or else its length.
func (f File) linksStart() int {
	start := len(f.text)
	for i, line := range slices.Backward(f.text) {
		if linkTarget().MatchString(line) {
			start = i
		} else if line != "" {
			break
		}
	}
	return start
}

var versionLabel = lazy.Regexp(`^(v?)(` + versionForm + `)$`)

// relink keeps the links of keepachangelog.com right: that of "Unreleased" starts
// at the new tag, and the new version gets a line above those of the others.
func (f File) relink(a Addition) []recipe.Splice {
	var splices []recipe.Splice
	if h, found := f.pending(a.Last); found && h.version == "" {
		before, after, _ := strings.Cut(f.text[h.line], "]")
		if m := inlineLink().FindStringSubmatch("]" + after); m != nil {
			inline := link{address: m[1], start: f.starts[h.line] + len(before+"](")}
			splices = inline.replace(compare(m[1], a.Tag, ""))
		}
	}
	pending := f.findLink(unreleased().MatchString)
	splices = append(splices, pending.replace(compare(pending.address, a.Tag, ""))...)
	own := f.findLink(func(label string) bool { return strings.TrimPrefix(label, "v") == a.Version })
	if own.address != "" {
		// The line was written ahead of the release, and may still end at the branch.
		if m := comparison().FindStringSubmatch(own.address); m != nil && branchName().MatchString(m[4]) {
			splices = append(splices, own.replace(compare(own.address, "", a.Tag))...)
		}
		return splices
	}
	label, address, at := a.Version, "", pending.line+1
	if last := f.findLink(versionLabel().MatchString); last.address != "" {
		m := versionLabel().FindStringSubmatch(last.label)
		label, address, at = m[1]+a.Version, a.versionLink(last.address, m[2]), last.line
	}
	if compare(pending.address, "", "") != "" || address == "" {
		address = a.versionLink(pending.address, "")
	}
	if address == "" {
		return splices
	}
	return append(splices, f.insert(at, []string{"[" + label + "]: " + address}))
}
