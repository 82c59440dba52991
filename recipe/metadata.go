package recipe

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/spelling"
)

func (r *reader) readSummary(summary, description option) {
	rec := r.recipe
	rec.SummaryGiven = summary.text != ""
	rec.Summary = cmp.Or(summary.text, rec.Name)
	rec.Description = cmp.Or(strings.TrimSpace(description.text), rec.Summary)
	if !rec.SummaryGiven {
		r.warn(RuleRecommended, r.headerLine(), "summary is missing, so the name stands in"+r.misspelling("summary"))
	}
	for _, section := range r.main {
		for _, e := range r.doc.Entries(section) {
			if lang, ok := languageOf(e.Key, "summary"); ok {
				rec.Summaries = append(rec.Summaries, Translation{lang, r.own(section, e.Key).text})
			}
		}
	}
}

var localisedKey = lazy.Regexp(`^(\w+)\[([a-z]{2,3})(?:[_-]([a-z0-9]+))?(@[a-z]+)?\]$`)

// languageOf reads a key such as summary[pt_br], which the scanner put in lower case.
func languageOf(key, base string) (string, bool) {
	match := localisedKey().FindStringSubmatch(key)
	if match == nil || match[1] != base {
		return "", false
	}
	if match[3] != "" {
		return match[2] + "_" + strings.ToUpper(match[3]) + match[4], true
	}
	return match[2] + match[4], true
}

// splitTags takes spaces for separators where there are no others, as Sugar's manual does.
func splitTags(text string) []string {
	if strings.ContainsAny(text, ";,") {
		return splitList(text)
	}
	return strings.Fields(text)
}

// readMetadata reads the descriptive options that all recipes spell alike.
func (r *reader) readMetadata() {
	rec := r.recipe
	license := r.common("license", "licence")
	rec.License, rec.Lines.License = license.list(), license.Line
	if len(rec.License) == 0 {
		r.warn(RuleRecommended, r.headerLine(), "license is missing"+r.misspelling("license"))
	}

	for _, key := range []string{"homepage", "url", "website", "repository"} {
		o := r.common(key)
		rec.Homepage = cmp.Or(rec.Homepage, o.text)
		if o.text != "" && !IsWebURL(o.text) && (key != "repository" || !gitAddress().MatchString(o.text)) {
			r.warn(RuleURL, o.Line, fmt.Sprintf("%s %q is not an http or https URL", key, o.text))
		}
	}
	if rec.Homepage == "" {
		r.warn(RuleRecommended, r.headerLine(), "homepage is missing"+r.misspelling("homepage"))
	}

	r.readStability()
	r.readShowcase()
	rec.Feed.Categories = splitTags(r.common("category", "categories").text)
	if len(rec.Tags) == 0 {
		rec.Tags = rec.Feed.Categories
	}
}

func (r *reader) readStability() {
	o := r.common("stability")
	stability, err := ParseStability(strings.ToLower(o.text))
	switch {
	case o.text == "":
		r.warn(RuleRecommended, r.headerLine(),
			"stability is missing, so releases are rated testing"+r.misspelling("stability"))
	case err != nil:
		message := err.Error() +
			spelling.Suggest(Stability(o.text), []Stability{Stable, Testing, Developer, Buggy, Insecure})
		if r.recipe.Activity {
			r.warn(RuleStability, o.Line, "releases are rated testing, because "+message)
		} else {
			r.unusable(RuleStability, o.Line, message)
		}
	default:
		r.recipe.Stability = stability
		if o.Value != string(stability) && o.Value == o.text {
			r.warn(RuleStability, o.Line, "stability is written in lower case").
				mendedBy(r.doc.Replace(o.Entry, "", string(stability)))
		}
	}
}

var gitAddress = lazy.Regexp(`^((git|ssh|git\+ssh)://\S+|[\w.-]+@[\w.-]+:\S+)$`)

func (r *reader) setIcon(name string, line int) {
	if clean, ok := insidePath(name); ok {
		r.recipe.Icon, r.recipe.Lines.Icon = clean, line
	} else {
		r.warn(RuleValue, line, fmt.Sprintf("the icon %q is not a path inside the project", name))
	}
}

// readShowcase reads what only the site's pages show. No mistake in it stops a release, so the values
// are taken as they are written: an address may well hold a percent sign.
func (r *reader) readShowcase() {
	rec := r.recipe
	if address := r.common("repository").text; IsWebURL(address) {
		rec.Repository = address
	}
	for _, name := range splitList(r.find(r.main, "author", "authors", "developer_name").Value) {
		rec.Authors = append(rec.Authors, oneLine(unquote(name)))
	}
	rec.Screenshots = strings.FieldsFunc(r.find(r.main, "screenshots").Value, func(c rune) bool {
		return c == ',' || c == ';' || unicode.IsSpace(c)
	})
}
