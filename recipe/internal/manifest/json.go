package manifest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// jsonParser reads what json-glib does: JSON with comments, single quotes and
// line breaks in strings, but no comma before a closing bracket. It also reads
// past a // comment, which json-glib refuses, so that the rest can be checked.
type jsonParser struct {
	rest  string
	line  int
	fault *Fault
	// slashes is the line of the first comment that starts with //, or 0.
	slashes int
}

func parseJSON(source string) (*Node, *Fault) {
	p := &jsonParser{rest: source, line: 1}
	root := p.value(0)
	if p.skip(); p.rest != "" {
		p.fail("there is more after the end")
	}
	if p.fault != nil {
		return nil, p.fault
	}
	root.slashes = p.slashes
	return root, nil
}

// fail keeps the first fault, and ends the reading.
func (p *jsonParser) fail(message string) {
	if p.fault == nil {
		p.fault = &Fault{p.line, message}
	}
	p.rest = ""
}

func (p *jsonParser) take(n int) string {
	taken := p.rest[:n]
	p.rest, p.line = p.rest[n:], p.line+strings.Count(taken, "\n")
	return taken
}

func (p *jsonParser) skip() {
	for {
		p.take(len(p.rest) - len(strings.TrimLeft(p.rest, " \t\r\n")))
		switch {
		case strings.HasPrefix(p.rest, "//"):
			comment, _, _ := strings.Cut(p.rest, "\n")
			p.slashes = cmp.Or(p.slashes, p.line)
			p.take(len(comment))
		case !strings.HasPrefix(p.rest, "/*"):
			return
		case strings.Contains(p.rest[2:], "*/"):
			p.take(strings.Index(p.rest[2:], "*/") + 4)
		default:
			p.fail("the comment is never closed")
		}
	}
}

// next takes the next character if it is c.
func (p *jsonParser) next(c string) bool {
	p.skip()
	return strings.HasPrefix(p.rest, c) && p.take(1) != ""
}

func (p *jsonParser) expected(what string) {
	if found, _, _ := strings.Cut(p.rest, "\n"); p.rest == "" {
		p.fail("the file ends where " + what + " is expected")
	} else {
		p.fail(fmt.Sprintf("%.20q stands where %s is expected", strings.TrimSpace(found), what))
	}
}

var jsonWord = lazy.Regexp(`^(?:true|false|null|-?\d+(\.\d+)?([eE][-+]?\d+)?)`)

func (p *jsonParser) value(depth int) *Node {
	p.skip()
	n := &Node{line: p.line}
	switch {
	case depth > maxDepth:
		p.fail(fmt.Sprintf("values are nested more than %d deep", maxDepth))
	case p.next("["):
		n.kind = list
		p.members("]", func() { n.items = append(n.items, p.value(depth+1)) })
	case p.next("{"):
		n.kind = object
		p.members("}", func() {
			f := field{line: p.line, key: p.string("a key in quotes")}
			if !p.next(":") {
				p.expected("a colon")
			}
			f.value = p.value(depth + 1)
			n.fields = append(n.fields, f)
		})
	default:
		word := jsonWord().FindString(p.rest[:min(len(p.rest), 64)])
		switch n.text = p.take(len(word)); {
		case word == "":
			n.kind, n.text = text, p.string("a value")
		case word == "null":
			n.kind, n.text = null, ""
		case word == "true" || word == "false":
			n.kind = boolean
		case strings.ContainsAny(word, ".eE"):
			n.kind = fraction
		default:
			n.kind = integer
		}
	}
	return n
}

func (p *jsonParser) members(closer string, member func()) {
	for done := p.next(closer); !done && p.fault == nil; {
		member()
		if done = p.next(closer); done {
			return
		}
		if !p.next(",") {
			p.expected("a comma or " + closer)
		}
		if comma := p.line; p.next(closer) {
			p.line = comma
			p.fail("a trailing comma stands before " + closer)
		}
	}
}

func (p *jsonParser) string(what string) string {
	if p.rest == "" || p.rest[0] != '"' && p.rest[0] != '\'' {
		p.expected(what)
		return ""
	}
	for i := 1; i < len(p.rest); i++ {
		switch p.rest[i] {
		case '\\':
			i++
		case p.rest[0]:
			quoted := p.take(i + 1)
			decoded := quoted[1:i]
			if strings.Contains(decoded, `\`) {
				_ = json.Unmarshal([]byte(quoted), &decoded) // What strict JSON refuses stays as it is written.
			}
			return decoded
		}
	}
	p.fail("the string has no closing quote")
	return ""
}
