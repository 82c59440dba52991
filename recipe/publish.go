package recipe

import (
	"fmt"
	"strings"
)

// VersionMark stands for the version in a tag pattern.
const VersionMark = "%(version)s"

func (r *reader) readPublish() {
	section := r.sectionNamed("Publish", "")
	url := r.own(section, "url")
	if url.text != "" && !IsWebURL(url.text) {
		r.unusable(RuleURL, url.Line, fmt.Sprintf("url %q is not an http or https URL", url.text))
	}
	tag := r.get([]string{section}, []Constant{"version"}, "tag")
	if tag.Exists() && strings.Count(tag.text, VersionMark) != 1 {
		r.unusable(RuleValue, tag.Line, fmt.Sprintf("the tag pattern %q must hold %s once", tag.text, VersionMark))
	}
	p := &r.recipe.Publish
	p.URL, p.Tag = url.text, tag.text
	mapSection(r, section, p)
	p.Keys, p.Mirrors = r.own(section, "keys").list(), r.own(section, "mirrors").list()
	if key := r.find([]string{section}, "key"); key.Exists() {
		r.warn(RuleValue, key.Line,
			"key is ignored in a recipe: set it with git config sweets.key, or list fingerprints in keys")
	}
}
