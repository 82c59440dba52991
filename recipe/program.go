package recipe

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"strings"
	"unicode"

	"git-sweets/recipe/version"
)

// readProgram reads what a sweets.recipe spells differently from an activity.
func (r *reader) readProgram() {
	rec := r.recipe
	// Some recipes have named commands only, with the common options in one of them.
	if len(r.main) == 1 {
		for _, s := range r.sections {
			if s.kind == "Application" {
				r.main = []string{s.Name, r.defaults()}
				break
			}
		}
	}

	id := r.needed(r.common("context", "implement", "sweet", "bundle_id"), "context")
	// Older ids name a collection first, as in Server:1/name.
	rec.Context = id.text[strings.LastIndexByte(id.text, '/')+1:]
	if err := CheckContext(rec.Context); id.Exists() && err != nil {
		r.unusable(RuleID, id.Line, err.Error())
	}
	rec.Name = cmp.Or(oneLine(r.common("name").text), rec.Context)

	v := r.needed(r.common("version", "activity_version"), "version")
	rec.VersionText, rec.Lines.Version = v.text, v.Line
	var err error
	if rec.Version, err = version.Parse(v.text); v.Exists() && err != nil {
		r.unusable(RuleVersion, v.Line, err.Error())
	}

	if exec := r.script("exec", r.get(r.main, rootConstants, "exec")); exec.Text != "" {
		rec.Commands = []Command{{Name: "run", Exec: exec}}
	} else if application := r.sectionNamed("Application", ""); application != "" && !r.hasNamedCommands() {
		r.warn(RuleRecommended, r.headerLine(), "exec is missing, so there is nothing to run"+r.misspelling("exec"))
	}
	if icon := r.common("icon"); icon.text != "" {
		r.setIcon(icon.text, icon.Line)
	}
	r.readSummary(r.common("summary"), r.common("description"))
	rec.MimeTypes = r.common("mime_types").list()
	rec.Tags = splitTags(r.common("tags").text)
}

func (r *reader) hasNamedCommands() bool {
	for _, s := range r.sections {
		if s.kind == "Application" && s.label != "" {
			return true
		}
	}
	return false
}

// CheckContext explains why a name cannot stand for a project on a site, if it cannot.
func CheckContext(name string) error {
	unsafe := func(c rune) bool {
		return !unicode.IsGraphic(c) || unicode.IsSpace(c) || strings.ContainsRune(`/\:*?"<>|`, c)
	}
	switch {
	case name == "":
		return errors.New("the id is empty")
	case len(name) > 200:
		return errors.New("the id is longer than 200 bytes")
	case strings.ContainsFunc(name, unsafe) || name[0] == '.' || name[0] == '-':
		return fmt.Errorf("the id %q cannot be a file name: use letters, digits and . _ + -, with a letter or digit first", name)
	case strings.EqualFold(name, "catalog"):
		return errors.New(`the id "catalog" is taken by the site's list of projects`)
	}
	return nil
}

func (r *reader) setIcon(name string, line int) {
	if clean, ok := insidePath(name); ok {
		r.recipe.Icon, r.recipe.Lines.Icon = clean, line
	} else {
		r.warn(RuleValue, line, fmt.Sprintf("the icon %q is not a path inside the project", name))
	}
}

// insidePath cleans a relative path, and reports whether it stays below its root.
func insidePath(name string) (string, bool) {
	name = path.Clean(name)
	return name, !path.IsAbs(name) && name != ".." && !strings.HasPrefix(name, "../")
}
