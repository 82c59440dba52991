package bundle

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/po"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/inifile"
)

// linfoPath is where Sugar looks for an activity's name, summary and tags in a language.
func linfoPath(lang string) string { return path.Join("locale", lang, "activity.linfo") }

// committedLinfo reads a language's activity.linfo. One that is absent, or in an unknown encoding, gives nothing.
func committedLinfo(project archive.Index, lang string) (recipe.Linfo, error) {
	f, absent := project.Resolve(linfoPath(lang))
	if absent != nil || !f.Mode.IsRegular() {
		return recipe.Linfo{}, nil //nolint:nilerr // Most languages have no such file.
	}
	data, err := f.Read(recipe.MaxSize)
	if err != nil || recipe.DecodeText(data).Garbled {
		return recipe.Linfo{}, err
	}
	linfo, _ := recipe.ReadLinfo(f.Path, data) // Lint reports its mistakes.
	return linfo, nil
}

// merge fills in from a committed activity.linfo what the .po file does not translate. The tags of both are kept.
func (t *Translation) merge(r *recipe.Recipe, committed recipe.Linfo) {
	if t.Name == r.Name {
		t.Name = cmp.Or(committed.Name, t.Name)
	}
	if t.Summary == r.Summary || !r.SummaryGiven {
		t.Summary = cmp.Or(committed.Summary, t.Summary)
	}
	if len(committed.Tags) == 0 {
		return
	}
	known := map[string]bool{}
	for _, tag := range slices.Concat(r.Tags, committed.Tags) {
		known[tag] = true
	}
	t.tags = append(committed.Tags, slices.DeleteFunc(t.tags, func(tag string) bool { return known[tag] })...)
}

// translateTags translates the tags as one message, or else one by one. It returns nil if none is translated.
func translateTags(catalog *po.Catalog, tags []string) []string {
	for _, separator := range []string{";", "; "} {
		if whole := strings.Join(tags, separator); len(tags) > 1 && catalog.Translate(whole) != whole {
			return strings.Split(strings.ReplaceAll(strings.Trim(catalog.Translate(whole), "; "), "; ", ";"), ";")
		}
	}
	translated := make([]string, len(tags))
	for i, tag := range tags {
		translated[i] = catalog.Translate(tag)
	}
	if slices.Equal(translated, tags) {
		return nil
	}
	return translated
}

// linfo writes the file. Sugar reads it with configparser, to which a bare "%" or a line break in a value is an error.
func (t Translation) linfo() ([]byte, error) {
	spaced := strings.NewReplacer("%", "%%", "\n", " ", "\r", "")
	section := inifile.Section{Name: "Activity", Options: []inifile.Option{
		{Key: "name", Value: spaced.Replace(t.Name)},
		{Key: "summary", Value: strings.NewReplacer("%", "%%", "\n", "", "\r", "").Replace(t.Summary)},
	}}
	section.Add("tags", spaced.Replace(strings.Join(t.tags, ";")))
	return inifile.Write(inifile.Spaced, section)
}
