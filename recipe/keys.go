package recipe

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/spelling"
)

// retired are the options of [Package] that belonged to a build service that is gone.
var retired = []string{"project", "source", "conflicts", "replaces", "install", "uninstall"}

// checkKeys runs last, when every key that means something has been asked for.
func (r *reader) checkKeys() {
	for _, s := range r.sections {
		for _, e := range r.doc.Entries(s.Name) {
			r.checkIndentation(e)
			if strings.ContainsFunc(e.Value, isControl) {
				r.warn(RuleValue, e.Line, e.Key+" has a control character")
			}
			switch {
			case r.checkDeprecated(e):
			case strings.HasPrefix(e.Key, "<<<<<<< "), strings.HasPrefix(e.Key, ">>>>>>> "):
				// An old git puts a colon and the path after the marker, which makes it an option to Sugar.
				r.unusable(RuleConflictMarker, e.Line, "a merge conflict marker is left here")
			case slices.Contains(r.asked[s.Name], e.Key), r.variables[e.Key]:
			case s.kind == "Package" && slices.Contains(retired, e.Key):
				r.warn(RuleDeprecatedKey, e.Line,
					fmt.Sprintf("%s belongs to a retired build service, and is ignored", e.Key))
			default:
				r.warn(RuleUnknownKey, e.Line,
					fmt.Sprintf("unknown option %q in [%s]%s", e.Key, s.Name, spelling.Suggest(e.Key, r.asked[s.Name])))
			}
		}
	}
}

func isControl(c rune) bool { return unicode.IsControl(c) && !unicode.IsSpace(c) }

// checkDeprecated reports whether e has an older name, and says so.
func (r *reader) checkDeprecated(e document.Entry) bool {
	current := map[string]string{
		"implement": "context", "sweet": "context", "licence": "license", "website": "url",
	}[e.Key]
	if r.recipe.Activity {
		switch e.Key {
		case "service_name":
			current = "bundle_id"
		case "class":
			current = "exec"
		case "category", "categories":
			current = "tags"
		case "host_version", "update_url":
			r.warn(RuleDeprecatedKey, e.Line, "Sugar no longer reads "+e.Key)
			return true
		case "implement", "sweet", "context":
			r.warn(RuleDeprecatedKey, e.Line, fmt.Sprintf("%s is ignored: an activity's id is its bundle_id", e.Key))
			return true
		}
	}
	if current == "" || !slices.Contains(r.main, e.Section) {
		return false
	}
	d := r.warn(RuleDeprecatedKey, e.Line, fmt.Sprintf("%s is deprecated; the option is now %s", e.Key, current))
	// Renaming is safe while it changes no meaning: nothing has the new name or refers to the old.
	switch {
	case r.find(r.main, current).Exists(), r.variables[e.Key], current == "tags":
	case e.Key == "sweet" && r.find(r.main, "implement").Exists():
	case e.Key != "class":
		d.mendedBy(r.doc.Rename(e, current))
	case e.Line == e.LastLine:
		d.mendedBy(r.doc.Replace(e, current, "sugar-activity "+e.Value))
	}
	return true
}

var indentedKey = lazy.Regexp(`\n(\w+)\s*=`)

// checkIndentation finds an option that a stray indent made part of the one above.
func (r *reader) checkIndentation(e document.Entry) {
	for _, match := range indentedKey().FindAllStringSubmatch(e.Value, 100) {
		if key := match[1]; slices.Contains(r.asked[e.Section], key) {
			r.warn(RuleIndentedKey, e.Line,
				fmt.Sprintf("%s is indented below %s, and so is part of its value", key, e.Key))
		}
	}
}

// misspelling points at an unknown key that resembles a missing one.
func (r *reader) misspelling(key string) string {
	for _, section := range r.main {
		for _, e := range r.doc.Entries(section) {
			if e.Key != key && spelling.Suggest(e.Key, []string{key}) != "" {
				return fmt.Sprintf("; is %q a misspelling of it?", e.Key)
			}
		}
	}
	return ""
}

// readLint reads the rules that [Lint] switches off, and the paths that it leaves out.
func (r *reader) readLint() {
	r.recipe.Unlinted = r.patterns(r.own(r.sectionNamed("Lint", ""), "exclude"), "")
	ignore := r.own(r.sectionNamed("Lint", ""), "ignore")
	r.recipe.Lines.Ignore = ignore.Line
	for _, item := range ignore.list() {
		for _, id := range strings.Fields(item) {
			r.recipe.Ignore = append(r.recipe.Ignore, Rule(id))
		}
	}
}
