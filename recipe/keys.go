package recipe

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
)

// retired are the options of [Package] that belonged to a build service that is gone.
var retired = []string{"project", "source", "conflicts", "replaces", "install", "uninstall"}

// checkKeys runs last, when every key that means something has been asked for.
func (r *reader) checkKeys() {
	for _, s := range r.sections {
		for _, e := range r.doc.Entries(s.Name) {
			r.checkIndentation(e)
			switch {
			case r.checkDeprecated(e):
			case strings.HasPrefix(e.Key, "<<<<<<< "), strings.HasPrefix(e.Key, ">>>>>>> "):
				// An old git puts a colon and the path after the marker, which makes it an option to Sugar.
				r.unusable(RuleConflictMarker, e.Line, "a merge conflict marker is left here")
			case slices.Contains(r.asked[s.Name], e.Key), r.variables[e.Key]:
			case s.kind == "Package" && slices.Contains(retired, e.Key):
				r.warn(RuleDeprecatedKey, e.Line, fmt.Sprintf("%s belongs to a retired build service, and is ignored", e.Key))
			default:
				r.warn(RuleUnknownKey, e.Line, fmt.Sprintf("unknown option %q in [%s]%s", e.Key, s.Name, suggest(e.Key, r.asked[s.Name])))
			}
		}
	}
}

// checkDeprecated reports whether e has an older name, and says so.
func (r *reader) checkDeprecated(e document.Entry) bool {
	current := map[string]string{"implement": "context", "sweet": "context", "licence": "license", "website": "url"}[e.Key]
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

var indentedKey = regexp.MustCompile(`\n(\w+)\s*=`)

// checkIndentation finds an option that a stray indent made part of the one above.
func (r *reader) checkIndentation(e document.Entry) {
	for _, match := range indentedKey.FindAllStringSubmatch(e.Value, 100) {
		if key := match[1]; slices.Contains(r.asked[e.Section], key) {
			r.warn(RuleIndentedKey, e.Line, fmt.Sprintf("%s is indented below %s, and so is part of its value", key, e.Key))
		}
	}
}

// misspelling points at an unknown key that resembles a missing one.
func (r *reader) misspelling(key string) string {
	for _, section := range r.main {
		for _, e := range r.doc.Entries(section) {
			if e.Key != key && suggest(e.Key, []string{key}) != "" {
				return fmt.Sprintf("; is %q a misspelling of it?", e.Key)
			}
		}
	}
	return ""
}

// suggest returns "; did you mean ...?" for the known word nearest to a
// misspelt one, or "" if none is near.
func suggest[Word ~string](word Word, known []Word) string {
	if len(word) > 64 {
		return ""
	}
	best, limit := Word(""), 1+len(word)/6
	for _, candidate := range known {
		if d := distance(strings.ToLower(string(word)), strings.ToLower(string(candidate))); d <= limit {
			best, limit = candidate, d-1
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b string) int {
	var before, previous []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			if i == 0 || j == 0 {
				row[j] = i + j
				continue
			}
			row[j] = 1 + min(previous[j], row[j-1], previous[j-1])
			if a[i-1] == b[j-1] {
				row[j] = previous[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], before[j-2]+1)
			}
		}
		before, previous = previous, row
	}
	return previous[len(b)]
}
