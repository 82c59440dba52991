// Package icon makes an SVG image safe to publish. A browser that opens one runs its
// scripts with the rights of the whole site, and tells any host that it names of the visit.
package icon

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

const (
	svgNamespace   = "http://www.w3.org/2000/svg"
	xlinkNamespace = "http://www.w3.org/1999/xlink"
	xmlNamespace   = "http://www.w3.org/XML/1998/namespace"

	maxDepth = 256
	// maxExpanded bounds the text once entities are filled in.
	maxExpanded = 64 << 20
)

var (
	// drawn matches the elements that only draw. Animation is not among them, since it can set any attribute.
	drawn = lazy.Regexp(`^(svg|g|defs|symbol|use|switch|title|desc|style|view|image|path|rect|circle|ellipse|line|` +
		`polyline|polygon|text|tspan|textPath|marker|pattern|clipPath|mask|` +
		`(linear|radial)Gradient|stop|filter|fe[A-Z]\w+)$`)
	active          = lazy.Regexp(`(?i)^(script|foreignObject|handler|listener|iframe|embed|object|set|animate\w*)$`)
	activeAttribute = lazy.Regexp(`(?i)^(on\w+|href|src)$`)
	// local matches an address that is within the image.
	local  = lazy.Regexp(`(?i)^\s*(#|data:image/(png|jpe?g|gif|webp)[;,])`)
	entity = lazy.Regexp(`<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|\w)`)
	// encoding/xml refuses version 1.1, and the text is decoded already.
	declaration = lazy.Regexp(`^\s*<\?xml\s[^>]*>`)
)

// Clean returns an image with nothing but what draws it, and names what it took out that could run or
// load something. Entities are filled in. An image that has nothing to lose is returned as it is.
func Clean(svg []byte) (clean []byte, removed []string, err error) {
	text := declaration().ReplaceAllString(recipe.DecodeText(svg).Content, "")
	c := cleaner{decoder: xml.NewDecoder(strings.NewReader(text)), references: strings.Count(text, "&")}
	c.decoder.Entity = map[string]string{}
	c.out.WriteString(xml.Header)
	if err := c.content(0); !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if c.roots != 1 {
		return nil, nil, errors.New("its root is not one <svg>")
	}
	if !c.changed && len(c.removed) == 0 {
		return svg, nil, nil
	}
	slices.Sort(c.removed)
	return append(c.out.Bytes(), '\n'), slices.Compact(c.removed), nil
}

type cleaner struct {
	decoder *xml.Decoder
	out     bytes.Buffer
	// references counts the places where an entity may be used, and roots the outermost <svg> elements.
	references, roots int
	removed           []string
	// changed is set once anything is left out, harmful or not.
	changed bool
}

// content copies what is inside an element, up to its end.
func (c *cleaner) content(depth int) error {
	for {
		token, err := c.decoder.Token()
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = c.element(t, depth)
		case xml.EndElement:
			return nil
		case xml.CharData:
			if depth > 0 {
				c.text(string(t))
			}
		case xml.Directive:
			err = c.declare(string(t))
		case xml.ProcInst:
			if c.changed = true; t.Target == "xml-stylesheet" {
				c.removed = append(c.removed, "a style sheet")
			}
		}
		if err != nil {
			return err
		}
	}
}

// declare takes the entities of a DOCTYPE, in which Sugar's icons keep their colours. One from outside is empty.
func (c *cleaner) declare(directive string) error {
	c.changed = true
	for _, m := range entity().FindAllStringSubmatch(directive, -1) {
		value := m[2] + m[3]
		// One colour may be defined as another.
		if other, known := c.decoder.Entity[strings.Trim(value, "&;")]; known && strings.HasPrefix(value, "&") {
			value = other
		}
		if len(value) > maxExpanded/(c.references+1) {
			return fmt.Errorf("its entities could grow past %d MB", maxExpanded>>20)
		}
		// A browser reads an entity as markup, and gives an element the attributes of an ATTLIST.
		if strings.ContainsAny(value, "<&") || !strings.ContainsAny(m[0], `"'`) {
			c.removed, value = append(c.removed, "the entity "+m[1]), ""
		}
		if _, declared := c.decoder.Entity[m[1]]; !declared {
			c.decoder.Entity[m[1]] = value
		}
	}
	if strings.Contains(directive, "ATTLIST") {
		c.removed = append(c.removed, "an ATTLIST")
	}
	return nil
}

func (c *cleaner) element(e xml.StartElement, depth int) error {
	name, isSVG := e.Name.Local, e.Name.Space == svgNamespace || e.Name.Space == ""
	if name == "a" {
		// What a link holds is still drawn.
		name, c.changed = "g", true
	}
	switch {
	case depth >= maxDepth:
		return fmt.Errorf("its elements are nested more than %d deep", maxDepth)
	case depth == 0 && (!isSVG || name != "svg"):
		return errors.New("its root is not <svg>")
	case !isSVG || !drawn().MatchString(name):
		return c.skip(e)
	}
	c.out.WriteString("<" + name)
	if depth == 0 {
		c.roots++
		fmt.Fprintf(&c.out, ` xmlns="%s" xmlns:xlink="%s"`, svgNamespace, xlinkNamespace)
	}
	for _, a := range e.Attr {
		c.attribute(a)
	}
	c.out.WriteString(">")
	var err error
	if name == "style" {
		err = c.styleSheet(e)
	} else {
		err = c.content(depth + 1)
	}
	c.out.WriteString("</" + name + ">")
	return err
}

// skip leaves out an element, and notes what is active in it.
func (c *cleaner) skip(e xml.StartElement) error {
	c.changed = true
	var token xml.Token = e
	for depth := 0; ; {
		switch t := token.(type) {
		case xml.StartElement:
			isActive := func(a xml.Attr) bool { return activeAttribute().MatchString(a.Name.Local) }
			if depth++; active().MatchString(t.Name.Local) || strings.HasSuffix(t.Name.Space, "/xhtml") ||
				slices.ContainsFunc(t.Attr, isActive) {
				c.removed = append(c.removed, "<"+t.Name.Local+">")
			}
		case xml.EndElement:
			if depth--; depth == 0 {
				return nil
			}
		}
		var err error
		if token, err = c.decoder.Token(); err != nil {
			return err
		}
	}
}

func (c *cleaner) attribute(a xml.Attr) {
	name, value := a.Name.Local, a.Value
	prefix, known := map[string]string{"": "", xlinkNamespace: "xlink:", xmlNamespace: "xml:"}[a.Name.Space]
	switch lower := strings.ToLower(name); {
	case a.Name.Space == "xmlns" || name == "xmlns":
		return
	case !known || strings.Contains(name, ":"):
		c.changed = true
		return
	case strings.HasPrefix(lower, "on"), lower == "base", lower == "ping",
		(lower == "href" || lower == "src") && !local().MatchString(value):
		c.removed = append(c.removed, name+"=")
		return
	case lower != "href":
		if value = c.css(value); value == "" && a.Value != "" {
			return
		}
	}
	c.out.WriteString(" " + prefix + name + `="`)
	_ = xml.EscapeText(&c.out, []byte(value)) // A bytes.Buffer does not fail.
	c.out.WriteString(`"`)
}

func (c *cleaner) text(text string) {
	_, _ = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").WriteString(&c.out, text)
}
