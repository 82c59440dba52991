// Package attributes applies .gitattributes files. go-git parses their lines;
// matching is done here, because go-git's matcher differs from git's on
// trailing slashes, "**" and character classes.
package attributes

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/gitattributes"
)

// Set holds the attributes of one path that bear on an archive.
type Set struct {
	ExportIgnore, ExportSubst, Ident bool
	// Filter and EOL are the values of those attributes, or "".
	Filter, EOL string
	Text        Text
	// crlf is the older name of text, which counts where that is unspecified.
	crlf Text
}

// Text is the state of the text attribute.
type Text int

// The states of the text attribute.
const (
	TextUnspecified Text = iota
	TextSet
	TextAuto
	TextUnset
)

// Stack holds the rules in force in one directory. The zero value has none.
type Stack struct {
	rules  []rule
	macros map[string][]gitattributes.Attribute
}

type rule struct {
	// dir is the directory of the rule's file: "" or ending in a slash.
	dir               string
	pattern           *regexp.Regexp
	anchored, dirOnly bool
	attributes        []gitattributes.Attribute
}

// With returns the stack with the .gitattributes file of dir on top. dir is ""
// or ends in a slash. Lines that git would ignore are ignored.
func (s Stack) With(dir string, file []byte) Stack {
	s.rules = slices.Clip(s.rules)
	if dir == "" {
		s.macros = map[string][]gitattributes.Attribute{}
	}
	for line := range strings.Lines(strings.TrimPrefix(string(file), "\ufeff")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, `""`) {
			continue
		}
		parsed, err := gitattributes.ParseAttributesLine(line, nil, dir == "")
		if err != nil || parsed.Name == "" || parsed.Name[0] == '!' {
			continue
		}
		if parsed.Pattern == nil {
			s.macros[parsed.Name] = parsed.Attributes
			continue
		}
		glob := parsed.Name
		if unquoted, err := strconv.Unquote(`"` + glob + `"`); err == nil && line[0] == '"' {
			glob = unquoted
		}
		r := rule{dir: dir, attributes: parsed.Attributes}
		glob, r.dirOnly = strings.CutSuffix(glob, "/")
		r.anchored = strings.Contains(glob, "/")
		if r.pattern, err = compile(strings.TrimPrefix(glob, "/")); err == nil {
			s.rules = append(s.rules, r)
		}
	}
	return s
}

// Of returns the attributes of a path, given from the root of the repository.
func (s Stack) Of(name string, isDir bool) Set {
	var set Set
	var decided map[string]bool
	for _, r := range slices.Backward(s.rules) {
		subject := path.Base(name)
		if r.anchored {
			subject = name[len(r.dir):]
		}
		if (isDir || !r.dirOnly) && r.pattern.MatchString(bytewise(subject)) {
			if decided == nil {
				decided = map[string]bool{}
			}
			s.fill(&set, r.attributes, decided)
		}
	}
	set.Text = cmp.Or(set.Text, set.crlf)
	return set
}

// fill applies those attributes that no later rule has decided.
func (s Stack) fill(set *Set, attributes []gitattributes.Attribute, decided map[string]bool) {
	for _, a := range slices.Backward(attributes) {
		if decided[a.Name()] {
			continue
		}
		decided[a.Name()] = true
		switch a.Name() {
		case "export-ignore":
			set.ExportIgnore = a.IsSet()
		case "export-subst":
			set.ExportSubst = a.IsSet()
		case "ident":
			set.Ident = a.IsSet()
		case "filter":
			set.Filter = a.Value()
		case "eol":
			set.EOL = a.Value()
		case "text":
			set.Text = textState(a)
		case "crlf":
			set.crlf = textState(a)
		case "binary":
			if a.IsSet() && !decided["text"] {
				set.Text, decided["text"] = TextUnset, true
			}
		}
		if a.IsSet() {
			s.fill(set, s.macros[a.Name()], decided)
		}
	}
}

func textState(a gitattributes.Attribute) Text {
	switch {
	case a.IsSet():
		return TextSet
	case a.IsUnset():
		return TextUnset
	case a.Value() == "auto":
		return TextAuto
	}
	return TextUnspecified
}
