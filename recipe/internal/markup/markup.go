// Package markup reads a small XML file into elements that know their place in it.
package markup

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
)

// maxDepth bounds nesting, as libxml2 does.
const maxDepth = 256

// Element is an XML element. The methods of a nil Element find nothing.
type Element struct {
	xml.StartElement
	Line     int
	Children []*Element
	// Start and End enclose the element in the decoded text; Inner and InnerEnd its content.
	Start, Inner, InnerEnd, End int
	// text holds, in order, the character data at every depth below.
	text        *strings.Builder
	first, last int
}

// Fault is what makes a file not well-formed.
type Fault struct {
	Line    int
	Message string
}

var (
	entity = lazy.Regexp(`<!ENTITY\s+([^\s%]+)\s+(?:"([^"]{0,200})|'([^']{0,200}))?`)
	// encoding/xml refuses version 1.1, which differs in nothing that matters here.
	laterVersion = lazy.Regexp(`^(<\?xml\s+version\s*=\s*["']1\.)1`)
)

// Parse returns the root element. Entities that the file declares are filled
// in once, from at most 200 bytes each; nothing outside it is read.
func Parse(data []byte) (*Element, *Fault) {
	source, _, err := document.DecodeXML(data)
	if err != nil {
		return nil, &Fault{1, err.Error()}
	}
	d := xml.NewDecoder(strings.NewReader(laterVersion().ReplaceAllString(source, "${1}0")))
	d.Entity = map[string]string{}
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	top, text := &Element{}, &strings.Builder{}
	for open := []*Element{top}; ; {
		line, _ := d.InputPos()
		start, parent := int(d.InputOffset()), open[len(open)-1]
		token, err := d.Token()
		switch syntax, isSyntax := errors.AsType[*xml.SyntaxError](err); {
		case isSyntax:
			return nil, &Fault{syntax.Line, syntax.Msg}
		case errors.Is(err, io.EOF) && len(top.Children) == 1:
			return top.Children[0], nil
		case errors.Is(err, io.EOF):
			return nil, &Fault{1, "there is not exactly one root element"}
		case err != nil:
			return nil, &Fault{line, err.Error()}
		case len(open) > maxDepth:
			return nil, &Fault{line, fmt.Sprintf("elements are nested more than %d deep", maxDepth)}
		}
		switch t := token.(type) {
		case xml.Directive:
			for _, m := range entity().FindAllStringSubmatch(string(t), -1) {
				d.Entity[m[1]] = m[2] + m[3]
			}
		case xml.StartElement:
			e := &Element{
				StartElement: t, Line: line, Start: start, Inner: int(d.InputOffset()), text: text, first: text.Len(),
			}
			parent.Children, open = append(parent.Children, e), append(open, e)
		case xml.EndElement:
			parent.InnerEnd, parent.End, parent.last, open = start, int(d.InputOffset()), text.Len(), open[:len(open)-1]
		case xml.CharData:
			if parent == top && strings.TrimSpace(string(t)) != "" {
				return nil, &Fault{line, "there is text outside the root element"}
			}
			text.Write(t)
		}
	}
}

// All returns the children of that name.
func (e *Element) All(name string) []*Element {
	if e == nil {
		return nil
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Name.Local == name {
			found = append(found, child)
		}
	}
	return found
}

// Attr returns an attribute's value, or "".
func (e *Element) Attr(name string) string {
	if e != nil {
		for _, a := range e.StartElement.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return ""
}

// Text is all the text inside the element, without white space around it.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	return strings.TrimSpace(e.text.String()[e.first:e.last])
}
