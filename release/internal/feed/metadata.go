package feed

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/release/internal/lazy"
)

// Metadata describes the project as a whole.
type Metadata struct {
	Name, Summary, Description, Homepage, Publisher string
	Summaries                                       []Localised
	Icon                                            Icon
	Categories, Feeds, FeedFor                      []string
	NeedsTerminal                                   bool
}

// Localised is a text in one language, named as in $LANG.
type Localised struct{ Lang, Text string }

// Icon is a picture. The zero Icon is none.
type Icon struct{ Href, Type string }

// Describe sets the feed's metadata. An element is replaced only by its
// counterpart; those that m says nothing about stay.
func (f *Feed) Describe(m Metadata) {
	// When the summary is reworded, its old translations are dropped.
	if old := f.text("summary"); old != "" && old != m.Summary {
		for _, e := range children(f.root, "summary") {
			if attr(e, "xml:lang") != "" {
				remove(f.root, e)
			}
		}
	}
	f.setText("name", m.Name, "")
	f.setText("summary", m.Summary, "")
	for _, s := range m.Summaries {
		if tag := LanguageTag(s.Lang); tag != "" {
			f.setText("summary", s.Text, tag)
		}
	}
	f.setText("description", m.Description, "")
	f.setText("homepage", m.Homepage, "")
	f.setText("publisher", m.Publisher, "")
	if m.Icon.Href != "" {
		f.put(f.element("icon", attribute{"href", m.Icon.Href}, attribute{"type", m.Icon.Type}), sameAttribute("type"))
	}
	for _, category := range m.Categories {
		f.put(f.textElement("category", category), func(old, e *etree.Element) bool { return old.Text() == e.Text() })
	}
	if m.NeedsTerminal {
		f.put(f.element("needs-terminal"), func(_, _ *etree.Element) bool { return true })
	}
	for _, src := range m.Feeds {
		f.put(f.element("feed", attribute{"src", src}), sameAttribute("src"))
	}
	for _, uri := range m.FeedFor {
		f.put(f.element("feed-for", attribute{"interface", uri}), sameAttribute("interface"))
	}
}

func (f *Feed) text(name string) string {
	for _, e := range children(f.root, name) {
		if attr(e, "xml:lang") == "" {
			return e.Text()
		}
	}
	return ""
}

func (f *Feed) setText(name, text, lang string) {
	if text != "" {
		f.put(f.textElement(name, text, attribute{"xml:lang", lang}), sameAttribute("xml:lang"))
	}
}

func sameAttribute(name string) func(old, e *etree.Element) bool {
	return func(old, e *etree.Element) bool { return attr(old, name) == attr(e, name) }
}

// put updates the counterpart of e, or else adds e: after others of its name,
// or before the implementations.
func (f *Feed) put(e *etree.Element, counterpart func(old, e *etree.Element) bool) {
	at := f.end()
	all := f.root.ChildElements()
	i := slices.IndexFunc(all, func(o *etree.Element) bool {
		return is(o, "implementation") || is(o, "group")
	})
	if i >= 0 {
		if at = all[i].Index(); at > 0 && isBlank(f.root.Child[at-1]) {
			at--
		}
	}
	for _, old := range all {
		if !is(old, e.Tag) {
			continue
		}
		if counterpart(old, e) {
			old.SetText(e.Text())
			for _, a := range e.Attr {
				old.CreateAttr(a.FullKey(), a.Value)
			}
			return
		}
		at = old.Index() + 1
	}
	insert(f.root, at, e)
}

var validLanguage = lazy.Regexp(`^[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*$`)

// LanguageTag spells pt_BR and gom@latin as xml:lang does. It is "" for a name that is no language.
func LanguageTag(lang string) string {
	if tag := strings.NewReplacer("_", "-", "@", "-").Replace(lang); validLanguage().MatchString(tag) {
		return tag
	}
	return ""
}

// Metadata reads what Describe writes.
func (f *Feed) Metadata() Metadata {
	m := Metadata{
		Name: f.text("name"), Summary: f.text("summary"), Description: f.text("description"),
		Homepage: f.text("homepage"), Publisher: f.text("publisher"),
	}
	for _, e := range f.root.ChildElements() {
		switch lang := attr(e, "xml:lang"); {
		case is(e, "summary") && lang != "":
			m.Summaries = append(m.Summaries, Localised{lang, e.Text()})
		case is(e, "icon"):
			m.Icon = Icon{resolve(e, attr(e, "href")), attr(e, "type")}
		case is(e, "category") && attr(e, "type") == "":
			m.Categories = append(m.Categories, e.Text())
		case is(e, "feed"):
			m.Feeds = append(m.Feeds, attr(e, "src"))
		case is(e, "feed-for"):
			m.FeedFor = append(m.FeedFor, attr(e, "interface"))
		case is(e, "needs-terminal"):
			m.NeedsTerminal = true
		}
	}
	return m
}
