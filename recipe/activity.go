package recipe

import (
	"fmt"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/version"
)

// sugar gets an option exactly as Sugar does: from [Activity] or [DEFAULT],
// with no constants and no variables from other sections.
func (r *reader) sugar(keys ...string) option {
	sections := []string{r.sectionNamed("Activity", ""), document.Default}
	return r.resolve(r.find(sections, keys...), scope{sugar: true, sections: sections})
}

// readActivity reads the options that Sugar reads, and refuses what it refuses.
func (r *reader) readActivity() {
	r.checkActivityHeader()
	rec := r.recipe

	id := r.needed(r.sugar("bundle_id", "service_name", "bundle-id"), "bundle_id")
	rec.Context = id.text
	r.checkBundleID(id)

	name := r.needed(r.sugar("name"), "name")
	rec.Name = name.text
	if bundle := strings.TrimSpace(name.text); name.Exists() && (bundle == "" || bundle[0] == '.') {
		r.unusable(RuleValue, name.Line,
			"the name gives the bundle's directory, so it cannot be empty or start with a dot")
	}

	if exec := r.needed(r.sugar("exec", "class"), "exec"); exec.Exists() {
		if exec.Key == "class" {
			exec.template = "sugar-activity " + exec.template
		} else if exec.text == "" {
			r.unusable(RuleValue, exec.Line, "exec is empty")
		}
		rec.Commands = []Command{{Name: "run", Exec: Script{"exec", exec.template, exec.Line}}}
	}

	r.readActivityVersion()
	r.readActivityIcon()
	r.readSummary(r.sugar("summary"), r.sugar("description"))

	mimeTypes := r.sugar("mime_types")
	rec.MimeTypes = mimeTypes.list()
	if strings.Contains(mimeTypes.Value, ",") {
		r.warn(RuleValue, mimeTypes.Line, "Sugar splits mime_types only at semicolons").
			mendedBy(r.doc.Rewrite(mimeTypes.Entry, strings.NewReplacer(",", ";").Replace))
	}
	rec.Tags = splitTags(r.sugar("tags").text)
	for _, key := range []string{"show_launcher", "single_instance"} {
		if o := r.sugar(key); o.Exists() && o.text != "yes" && o.text != "no" {
			r.warn(RuleValue, o.Line, fmt.Sprintf("Sugar understands only yes and no for %s, not %q", key, o.text))
		}
	}
	if o := r.sugar("max_participants"); o.Exists() && !pythonInteger().MatchString(o.text) {
		r.report(Error, RuleValue, o.Line,
			fmt.Sprintf("Sugar refuses max_participants %q, which is not a whole number", o.text))
	}
	r.find(r.main, "host_version", "update_url")
	// Sugar's tools for AppStream read these.
	r.find(r.main, "metadata_license", "update_contact", "release_date", "developer_id")
}

var pythonInteger = lazy.Regexp(`^\s*[-+]?\p{Nd}+(_\p{Nd}+)*$`)

func (r *reader) checkActivityHeader() {
	for _, s := range r.sections {
		if s.kind != "Activity" {
			continue
		}
		if s.Name != s.kind {
			r.report(Error, RuleSyntax, s.Line,
				fmt.Sprintf("Sugar needs the header spelt [Activity], not [%s]", s.Name)).
				mendedBy(document.Edit{
					First: s.Line, Last: s.Line, Text: strings.Replace(r.doc.Line(s.Line), s.Name, s.kind, 1),
				})
		}
		return
	}
	r.report(Error, RuleMissingOption, 1, "there is no [Activity] section")
}

// needed reports an option that is absent, though no release can be made without it.
func (r *reader) needed(o option, key string) option {
	if !o.Exists() {
		r.report(Error, RuleMissingOption, r.headerLine(),
			fmt.Sprintf("%s is missing%s", key, r.misspelling(key))).Blocking = true
	}
	return o
}

var dbusName = lazy.Regexp(`^[A-Za-z_]\w*(\.[A-Za-z_]\w*)+$`)

func (r *reader) checkBundleID(id option) {
	if id.Key == "bundle-id" {
		r.report(Error, RuleMissingOption, id.Line, `bundle_id is missing: Sugar does not read "bundle-id"`).
			mendedBy(r.doc.Rename(id.Entry, "bundle_id"))
	}
	switch err := CheckContext(id.text); {
	case !id.Exists():
	case strings.Contains(id.text, " "):
		r.report(Error, RuleID, id.Line,
			fmt.Sprintf("Sugar refuses the space in the bundle id %q", id.text)).Blocking = true
	case err != nil:
		r.unusable(RuleID, id.Line, err.Error())
	case !dbusName().MatchString(id.text):
		r.warn(RuleID, id.Line,
			fmt.Sprintf("the bundle id %q is not a D-Bus name such as org.example.Name, without hyphens", id.text))
	}
}

func (r *reader) readActivityVersion() {
	rec := r.recipe
	o, alias := r.sugar("activity_version"), r.find(r.main, "version")
	rec.VersionText, rec.Lines.Version = o.text, o.Line
	var err error
	switch rec.Version, err = version.ParseSugar(o.text); {
	case !o.Exists() && alias.Exists():
		rec.VersionText = "0"
		d := r.report(Error, RuleMissingOption, alias.Line,
			"activity_version is missing: Sugar does not read version, and takes this for version 0")
		d.Blocking = true
		if version.SugarAccepts(alias.Value) && strings.EqualFold(alias.Section, "Activity") {
			d.mendedBy(r.addAfter(alias, "activity_version = %(version)s"))
		}
	case !o.Exists():
		rec.VersionText = "0"
		r.needed(o, "activity_version")
	case !version.SugarAccepts(o.text):
		r.report(Error, RuleVersion, o.Line, err.Error()).Blocking = true
	case err != nil:
		r.unusable(RuleVersion, o.Line, err.Error())
	case alias.Exists():
		if other := r.resolve(alias, scope{}); other.text != o.text {
			r.warn(RuleVersion, alias.Line,
				fmt.Sprintf("version is %s, but activity_version, which counts, is %s", other.text, o.text))
		}
	}
}

// addAfter puts a line below an entry, with its indentation and line ending.
func (r *reader) addAfter(e document.Entry, text string) document.Edit {
	first, last := r.doc.Line(e.Line), r.doc.Line(e.LastLine)
	text = first[:len(first)-len(strings.TrimLeft(first, " \t"))] + text
	if end := last[len(strings.TrimRight(last, "\r\n")):]; end != "" {
		text += end
	} else {
		text = "\n" + text
	}
	return document.Edit{First: e.LastLine + 1, Last: e.LastLine, Text: text}
}

func (r *reader) readActivityIcon() {
	icon := r.sugar("icon")
	if icon.text == "" {
		r.warn(RuleRecommended, r.headerLine(), "icon is missing"+r.misspelling("icon"))
		return
	}
	name, suffixed := strings.CutSuffix(icon.text, ".svg")
	if suffixed {
		d := r.warn(RuleValue, icon.Line,
			fmt.Sprintf("Sugar adds .svg to the icon's name, and so looks for %s.svg", icon.text))
		if bare, literal := strings.CutSuffix(icon.Value, ".svg"); literal && icon.Line == icon.LastLine {
			d.mendedBy(r.doc.Replace(icon.Entry, "", bare))
		}
	}
	r.setIcon("activity/"+name+".svg", icon.Line)
}
