package news

import (
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
)

// Addition is a version that is to get an entry.
type Addition struct {
	// Last is the version before, and LastTag its tag, or "" if there is none.
	Version, Tag, Last, LastTag string
	Date                        time.Time
	// Items is called only if the file has no notes for the version.
	Items func() ([]string, error)
	Warn  func(string)
}

// Add returns the file with an entry for a version, and with its links brought up to date. What
// stands under "Unreleased" becomes that entry; otherwise the items do. An entry that is there stays.
func (f File) Add(name string, a Addition) ([]byte, error) {
	// A file such as HISTORY may be prose.
	if _, isPending := f.pending(a.Last); !isPending && len(f.headings) == 0 && !slices.Contains(usualNames, name) {
		return f.source.Apply()
	}
	splices := f.relink(a)
	if h, there := f.find(a.Version); there {
		splices = append(splices, f.date(h, a.Date)...)
	} else {
		entry, err := f.insertEntry(name, a)
		if err != nil {
			return nil, err
		}
		// The entry goes before a link line that is inserted at the same place.
		splices = slices.Insert(splices, 0, entry)
	}
	if slices.ContainsFunc(splices, func(s recipe.Splice) bool { return !f.source.Holds(s.Text) }) {
		a.Warn(name + " is in Latin-1, which lacks a character of the new entry, so that entry is in UTF-8; " +
			"save the whole file as UTF-8")
	}
	slices.SortStableFunc(splices, func(a, b recipe.Splice) int { return a.Start - b.Start })
	return f.source.Apply(splices...)
}

// date fills in a heading such as "1.2 (unreleased)".
func (f File) date(h heading, date time.Time) []recipe.Splice {
	if line := f.status(h.line); line > 0 {
		start, text := f.starts[line], "Released "+date.Format(time.DateOnly)
		return []recipe.Splice{{Start: start, End: start + len(f.text[line]), Text: text}}
	}
	after := h.after[len(inlineLink().FindString(h.after)):]
	at := undated().FindStringIndex(after)
	if at == nil {
		return nil
	}
	start := f.starts[h.line] + len(f.text[h.line]) - len(after)
	return []recipe.Splice{{Start: start + at[0], End: start + at[1], Text: date.Format(time.DateOnly)}}
}

func (f File) insertEntry(name string, a Addition) (recipe.Splice, error) {
	pending, isPending := f.pending(a.Last)
	title, opening, at := []string{a.Version}, []string{"", "* "}, 0
	if strings.HasSuffix(name, ".md") {
		title, opening, at = []string{"## " + a.Version}, []string{"", "- "}, f.linksStart()
	}
	if isPending {
		title, at = f.firstTitle(pending, a), f.linksStart()
	}
	if i := slices.IndexFunc(f.headings, func(h heading) bool { return !isPending || h.line > pending.line }); i >= 0 {
		model := f.headings[i]
		title, opening, at = f.title(model, a), f.opening(model, opening[1]), model.line
	}
	if f.Unreleased(a.Last) != "" {
		return f.insert(max(f.bodyStart(pending.line), f.status(pending.line)+1), append([]string{""}, title...)), nil
	}
	items, err := a.Items()
	entry := slices.Concat(title, opening[:len(opening)-1])
	for _, item := range items {
		entry = append(entry, opening[len(opening)-1]+item)
	}
	if at < len(f.text) {
		entry = append(entry, "")
	}
	if at > 0 && f.text[at-1] != "" && (len(f.headings) == 0 || isPending) {
		entry = append([]string{""}, entry...)
	}
	return f.insert(at, entry), err
}

// firstTitle is for a file whose only heading is that of the unreleased notes.
func (f File) firstTitle(pending heading, a Addition) []string {
	switch marks := strings.TrimRight(pending.before, "[v"); {
	case pending.version != "":
		return f.title(pending, a)
	case strings.HasSuffix(pending.before, "["):
		return f.title(heading{pending.line, pending.before, "", "] - 2000-01-01"}, a)
	case strings.HasPrefix(marks, "#"):
		return []string{marks + a.Version}
	}
	return f.title(heading{line: pending.line}, a)
}

// insert puts whole lines before a line.
func (f File) insert(line int, lines []string) recipe.Splice {
	text, at := strings.Join(lines, f.end)+f.end, f.starts[line]
	if at > 0 && !strings.ContainsRune("\r\n", rune(f.source.Content[at-1])) {
		text = f.end + text
	}
	return recipe.Splice{Start: at, End: at, Text: text}
}
