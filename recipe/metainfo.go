package recipe

import (
	"cmp"
	"io/fs"
	"path"
	"strings"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/internal/markup"
	"git-sweets/recipe/version"
)

var metainfoName = lazy.Regexp(`\.(metainfo|appdata)\.xml(\.in)*$`)

// findMetainfo returns the project's AppStream file, or "".
// Of several, one that is named after the application counts first.
func findMetainfo(project fs.FS, id string) string {
	first := ""
	for _, dir := range append(ManifestDirs(), "data", "res", "resources", "packaging", "share/metainfo") {
		entries, _ := fs.ReadDir(project, dir) // A directory that does not exist has no entries.
		for _, e := range entries {
			switch at := metainfoName().FindStringIndex(e.Name()); {
			case at == nil:
			case id == "" || strings.TrimSuffix(e.Name()[:at[0]], ".desktop") == id:
				return path.Join(dir, e.Name())
			default:
				first = cmp.Or(first, path.Join(dir, e.Name()))
			}
		}
	}
	return first
}

// untranslated returns the first child of that name that is in no particular language.
func untranslated(e *markup.Element, name string) *markup.Element {
	for _, child := range e.All(name) {
		if child.Attr("lang") == "" {
			return child
		}
	}
	return nil
}

// readMetainfo completes a manifest's recipe. A manifest is sound without a
// usable metainfo, so what is wrong here stops only a release.
func readMetainfo(rec *Recipe, name string, data []byte) Diagnostics {
	r := newReader(name, false)
	root, fault := markup.Parse(data)
	if fault != nil {
		r.warn(RuleSyntax, fault.Line, "the file is not well-formed XML: "+fault.Message).Blocking = true
		return r.diagnostics
	}
	r.checkEncodingOfXML(data)
	// As everything here, that stops only a release.
	for i := range r.diagnostics {
		r.diagnostics[i].Severity = Warning
	}
	rec.Name = cmp.Or(oneLine(untranslated(root, "name").Text()), rec.Name)
	summary := oneLine(untranslated(root, "summary").Text())
	rec.Summary, rec.SummaryGiven = cmp.Or(summary, rec.Name), summary != ""
	for _, e := range root.All("summary") {
		if lang := e.Attr("lang"); lang != "" {
			rec.Summaries = append(rec.Summaries, Translation{lang, oneLine(e.Text())})
		}
	}
	rec.Description = cmp.Or(paragraphs(untranslated(root, "description")), rec.Summary)
	rec.License = splitList(untranslated(root, "project_license").Text())
	for _, e := range root.All("url") {
		if e.Attr("type") == "homepage" {
			rec.Homepage = e.Text()
		}
	}
	for _, e := range untranslated(root, "categories").All("category") {
		rec.Tags = append(rec.Tags, e.Text())
	}

	latest := untranslated(untranslated(root, "releases"), "release")
	if rec.VersionFile = name; latest == nil {
		r.warn(RuleMissingOption, root.Line,
			"there is no <release>, so the project has no version to release").Blocking = true
		return r.diagnostics
	}
	rec.VersionText, rec.Lines.Version = latest.Attr("version"), latest.Line
	var err error
	if rec.Version, err = version.ParseLoose(rec.VersionText); err != nil {
		r.warn(RuleVersion, latest.Line, err.Error()).Blocking = true
	}
	if rec.Stability = Stable; cmp.Or(latest.Attr("type"), "stable") != "stable" {
		rec.Stability = Testing
	}
	return r.diagnostics
}

func paragraphs(description *markup.Element) string {
	var all []string
	for i := 0; description != nil && i < len(description.Children); i++ {
		e := description.Children[i]
		if e.Name.Local == "p" && e.Attr("lang") == "" {
			all = append(all, oneLine(e.Text()))
		}
		for _, item := range e.All("li") {
			if item.Attr("lang") == "" {
				all = append(all, "* "+oneLine(item.Text()))
			}
		}
	}
	return strings.Join(all, "\n\n")
}
