package recipe

import (
	"cmp"
	"slices"
	"strings"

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
	if rec.Version, err = version.ParseSemantic(v.text); v.Exists() && err != nil {
		r.unusable(RuleVersion, v.Line, err.Error())
	}

	if exec := r.script("exec", r.get(r.main, rootConstants, "exec")); exec.Text != "" {
		rec.Commands = []Command{{Name: "run", Exec: exec}}
	} else if application := r.sectionNamed("Application", ""); application != "" &&
		!slices.ContainsFunc(r.sections, section.isCommand) {
		r.warn(RuleRecommended, r.headerLine(), "exec is missing, so there is nothing to run"+r.misspelling("exec"))
	}
	if icon := r.common("icon"); icon.text != "" {
		r.setIcon(icon.text, icon.Line)
	}
	r.readSummary(r.common("summary"), r.common("description"))
	rec.MimeTypes = r.common("mime_types").list()
	rec.Tags = splitTags(r.common("tags").text)
}
