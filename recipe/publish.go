package recipe

import (
	"fmt"
	"strconv"
	"strings"

	"git-sweets/recipe/internal/buildfile"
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
	keep := r.own(section, "keep")
	if _, err := strconv.ParseUint(keep.text, 10, 31); keep.text != "" && err != nil {
		r.unusable(RuleValue, keep.Line, fmt.Sprintf("keep is a number of versions, not %.40q", keep.text))
	}
	p.Keep = keep.text
	if deltas := r.own(section, "deltas"); deltas.text != "" {
		p.NoDeltas = !r.flag(deltas)
	}
	r.readStore(r.own(section, "store"), r.own(section, "store-url", "store_url"))
	p.Message = r.get([]string{section}, []Constant{"version"}, "message").text
	r.readVersionFiles(r.get([]string{section}, []Constant{"version"}, "version_files", "version-files"))
	if key := r.find([]string{section}, "key"); key.Exists() {
		r.warn(RuleValue, key.Line,
			"key is ignored in a recipe: set it with git config sweets.key, or list fingerprints in keys")
	}
}

// maxVersionFiles bounds the items of version_files, each of which lint reads.
const maxVersionFiles = 200

// readVersionFiles reads a list of paths. One may be followed by a colon and a pattern, which ends with its line.
func (r *reader) readVersionFiles(o option) {
	var files []VersionFile
	for line := range strings.Lines(o.text) {
		names, pattern, given := strings.Cut(line, ":")
		items := splitList(names)
		for _, name := range items {
			files = append(files, VersionFile{Path: unquote(name)})
		}
		pattern = strings.TrimSpace(pattern)
		if given && (len(items) == 0 || strings.Count(pattern, VersionMark) != 1) {
			r.unusable(RuleValue, o.Line, fmt.Sprintf("%.80q in version_files is not PATH: PATTERN, with %s once",
				strings.TrimSpace(line), VersionMark))
			return
		} else if given {
			files[len(files)-1].Pattern = pattern
		}
	}
	if len(files) > maxVersionFiles {
		r.unusable(RuleSize, o.Line, fmt.Sprintf("version_files has more than %d items", maxVersionFiles))
		return
	}
	r.recipe.Lines.VersionFiles = o.Line
	for _, f := range files {
		name, inside := insidePath(f.Path)
		if _, known := buildfile.KindOf(name); !inside || name == "." {
			r.unusable(RuleValue, o.Line, fmt.Sprintf("%q in version_files is not a path inside the project", f.Path))
		} else if !known && f.Pattern == "" {
			r.unusable(RuleValue, o.Line,
				fmt.Sprintf(`%s in version_files needs a pattern, as in %[1]s: VERSION = "%s"`, name, VersionMark))
		} else {
			r.recipe.Publish.VersionFiles = append(r.recipe.Publish.VersionFiles, VersionFile{name, f.Pattern})
		}
	}
}
