package recipe

import (
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
)

// find returns the first of the keys that any of the sections has.
func (r *reader) find(sections []string, keys ...string) document.Entry {
	var found document.Entry
	for _, key := range keys {
		for _, s := range sections {
			if !slices.Contains(r.asked[s], key) {
				r.asked[s] = append(r.asked[s], key)
			}
			if !found.Exists() {
				found = r.doc.Get(s, key)
			}
		}
	}
	return found
}

// option is an entry with its value interpolated.
type option struct {
	document.Entry
	template Template
	text     string
}

// get finds and interpolates an option that may use the given constants.
func (r *reader) get(sections []string, constants []Constant, keys ...string) option {
	return r.resolve(r.find(sections, keys...), scope{constants: constants})
}

// common gets one of the options that any kind of recipe has.
func (r *reader) common(keys ...string) option { return r.get(r.main, nil, keys...) }

// own gets an option of one section. It does not inherit from [DEFAULT], where
// exec and requires are the program's and not those of [Source] or [Build].
func (r *reader) own(section string, keys ...string) option {
	return r.get([]string{section}, nil, keys...)
}

func (o option) list() []string { return splitList(o.text) }

// oneLine folds a value that was wrapped over several lines.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// flag reads a yes or a no.
func (r *reader) flag(o option) bool {
	answer := strings.ToLower(o.text)
	yes := slices.Contains([]string{"yes", "true", "on", "1"}, answer)
	if !yes && !slices.Contains([]string{"no", "false", "off", "0", ""}, answer) {
		r.unusable(RuleValue, o.Line, fmt.Sprintf("%s is yes or no, not %q", o.Key, o.text))
	}
	return yes
}

func (r *reader) urls(o option) []string {
	urls := o.list()
	for i := range urls {
		if urls[i] = unquote(urls[i]); !IsWebURL(urls[i]) {
			r.unusable(RuleURL, o.Line, fmt.Sprintf("%s %q is not an http or https URL", o.Key, urls[i]))
		}
	}
	return urls
}
