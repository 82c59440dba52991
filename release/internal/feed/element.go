package feed

import (
	"slices"

	"github.com/beevik/etree"
)

// is reports whether e is the feed element of that name, whatever its prefix.
func is(e *etree.Element, name string) bool { return e.Tag == name && e.NamespaceURI() == namespace }

func children(parent *etree.Element, name string) []*etree.Element {
	return slices.DeleteFunc(parent.ChildElements(), func(e *etree.Element) bool { return !is(e, name) })
}

// attr returns an attribute that has no prefix. etree's own lookup takes any.
func attr(e *etree.Element, name string) string {
	for _, a := range e.Attr {
		if a.FullKey() == name {
			return a.Value
		}
	}
	return ""
}

type attribute struct{ name, value string }

// element makes a feed element with those of the attributes that have a value.
func (f *Feed) element(name string, attributes ...attribute) *etree.Element {
	e := etree.NewElement(name)
	e.Space = f.root.Space
	for _, a := range attributes {
		if a.value != "" {
			e.CreateAttr(a.name, a.value)
		}
	}
	return e
}

func (f *Feed) textElement(name, text string, attributes ...attribute) *etree.Element {
	e := f.element(name, attributes...)
	e.SetText(text)
	return e
}

// insert puts a new child of the root on a line of its own at a token index.
// Only what is new gets indented: white space elsewhere may be somebody's text.
func insert(root *etree.Element, index int, token etree.Token) {
	if e, ok := token.(*etree.Element); ok {
		indent(e, "\n  ")
	}
	root.InsertChildAt(index, etree.NewText("\n  "))
	root.InsertChildAt(index+1, token)
}

func indent(e *etree.Element, margin string) {
	isText := func(t etree.Token) bool {
		_, text := t.(*etree.CharData)
		return text
	}
	if len(e.Child) == 0 || slices.ContainsFunc(e.Child, isText) {
		return
	}
	for i := len(e.Child) - 1; i >= 0; i-- {
		if child, ok := e.Child[i].(*etree.Element); ok {
			indent(child, margin+"  ")
		}
		e.InsertChildAt(i, etree.NewText(margin+"  "))
	}
	e.CreateText(margin)
}

// end is the index after the root's last child that is not white space.
func (f *Feed) end() int {
	i := len(f.root.Child)
	for i > 0 && isBlank(f.root.Child[i-1]) {
		i--
	}
	return i
}

func isBlank(token etree.Token) bool {
	text, ok := token.(*etree.CharData)
	return ok && !slices.ContainsFunc([]byte(text.Data), func(c byte) bool { return c > ' ' })
}

// remove takes out a child with the line it stood on.
func remove(parent *etree.Element, child etree.Token) {
	at := child.Index()
	parent.RemoveChildAt(at)
	if at > 0 && isBlank(parent.Child[at-1]) {
		parent.RemoveChildAt(at - 1)
	}
}

func inherited(e *etree.Element, name string) string {
	for ; e != nil; e = e.Parent() {
		if value := attr(e, name); value != "" {
			return value
		}
	}
	return ""
}
