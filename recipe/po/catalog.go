package po

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe"
)

// Catalog holds the translations of one .po file, in UTF-8.
type Catalog struct {
	// warnings are faults that did not stop the file from being read.
	warnings []fault
	// messages are sorted by id, so the header comes first.
	messages []message
}

// message has its plural forms joined by NULs, as a .mo file does.
type message struct{ id, text string }

// The rules that reading a .po file applies.
const (
	RuleSyntax  recipe.Rule = "po-syntax"
	RuleContent recipe.Rule = "po-content"
)

// IsTranslation reports whether Sugar's builder compiles the file of that name in po/.
func IsTranslation(name string) bool {
	return strings.HasSuffix(name, ".po") && name != "pseudo.po" && name[0] != '.'
}

// Parse reads a .po file. If that is broken, the catalog is nil and the one diagnostic says why.
func Parse(name string, data []byte) (*Catalog, recipe.Diagnostics) {
	c, broken := read(data)
	if broken != nil {
		return nil, recipe.Diagnostics{
			{Path: name, Line: broken.line, Severity: recipe.Error, Rule: RuleSyntax, Message: broken.message},
		}
	}
	var findings recipe.Diagnostics
	for _, w := range c.warnings {
		findings = append(findings, recipe.Diagnostic{
			Path: name, Line: w.line, Severity: recipe.Warning, Rule: RuleContent, Message: w.message,
		})
	}
	return c, findings
}

func read(data []byte) (*Catalog, *fault) {
	if len(data) > MaxSize {
		return nil, &fault{1, fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)}
	}
	c := &Catalog{}
	if rest, marked := bytes.CutPrefix(data, []byte("\ufeff")); marked {
		data = rest
		c.warn(1, "the file starts with a byte-order mark, which msgfmt refuses")
	}
	// Decoding comes first: in Shift JIS and Big5, half a character can look like a backslash.
	text, problem := c.decode(data)
	if problem != nil {
		return nil, problem
	}
	entries, problem := parse(text)
	if problem != nil {
		return nil, problem
	}
	header := entry{translations: []string{""}}
	for _, e := range entries {
		switch {
		case e.obsolete:
		case !utf8.ValidString(e.id) || !utf8.ValidString(e.plural) || slices.ContainsFunc(e.translations, notUTF8):
			return nil, &fault{e.line, "this entry is not valid in the charset that the header declares"}
		case e.id == "":
			header = e
		case !e.fuzzy && e.translations[0] != "":
			c.add(e)
		}
	}
	c.messages = append(c.messages, message{"", c.header(header)})
	slices.SortFunc(c.messages, func(a, b message) int { return strings.Compare(a.id, b.id) })
	return c, nil
}

func notUTF8(s string) bool { return !utf8.ValidString(s) }

func (c *Catalog) warn(line int, text string) {
	c.warnings = append(c.warnings, fault{max(line, 1), text})
}

func (c *Catalog) add(e entry) {
	source := e.id[strings.IndexByte(e.id, '\x04')+1:]
	newlinesDiffer := func(t string) bool {
		return strings.HasPrefix(t, "\n") != strings.HasPrefix(source, "\n") ||
			strings.HasSuffix(t, "\n") != strings.HasSuffix(source, "\n")
	}
	if slices.ContainsFunc(e.translations, newlinesDiffer) {
		c.warn(e.line, `msgid and msgstr do not both begin or both end with \n`)
	}
	if e.isPlural {
		e.id += "\x00" + e.plural
	}
	c.messages = append(c.messages, message{e.id, strings.Join(e.translations, "\x00")})
}

// header declares UTF-8, and drops what would make Python's gettext raise an
// exception in the running activity. Like msgfmt, it keeps a fuzzy header and
// drops the template's date.
func (c *Catalog) header(e entry) string {
	var kept strings.Builder
	for line := range strings.SplitSeq(e.translations[0], "\n") {
		key, value, _ := strings.Cut(line, ":")
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "", "content-type", "pot-creation-date":
			continue
		case "plural-forms":
			if !validPluralForms(value) {
				if !strings.Contains(value, "EXPRESSION") {
					c.warn(e.line, fmt.Sprintf("Plural-Forms %q is not a rule that gettext can read, and is left out",
						strings.TrimSpace(value)))
				}
				continue
			}
		}
		kept.WriteString(line + "\n")
	}
	return kept.String() + "Content-Type: text/plain; charset=UTF-8\n"
}

// Translate returns the translation of a message, or the message itself.
func (c *Catalog) Translate(id string) string {
	i, found := slices.BinarySearchFunc(c.messages, id, func(m message, id string) int { return cmp.Compare(m.id, id) })
	if !found || id == "" {
		return id
	}
	return c.messages[i].text
}
