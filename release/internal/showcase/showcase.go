// Package showcase finds in a project's files what its pages show: the icon, translations, authors and screenshots.
package showcase

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// Showcase is that of one version.
type Showcase struct {
	// Icon is nil if there is none.
	Icon []byte
	// Names and Summaries are the translations of the recipe's.
	Names, Summaries []recipe.Translation
	Authors          []string
	// Screenshots is empty until ScaleScreenshots is called.
	Screenshots []Screenshot

	originals   []archive.File
	licenseFile string
}

// Of looks at a project's files. translations are its compiled .po files, and built may have the icon too.
func Of(r *recipe.Recipe, files, built []archive.File, translations []bundle.Translation) (*Showcase, error) {
	index := archive.NewIndex(files)
	s := &Showcase{Authors: authors(r, index), originals: findScreenshots(r, index)}
	for _, name := range []string{"COPYING", "LICENSE", "LICENCE", "LICENSE.md", "LICENSE.txt", "COPYING.txt"} {
		if _, absent := index.Resolve(name); absent == nil && len(r.License) == 0 {
			s.licenseFile = cmp.Or(s.licenseFile, name)
		}
	}
	icon, err := archive.ReadFirst(r.Icon, site.MaxIcon, files, built)
	s.Icon = icon
	return s, cmp.Or(err, s.translate(r, index, translations))
}

// translate takes each text from the recipe, else from a .po file, else from an activity.linfo.
func (s *Showcase) translate(r *recipe.Recipe, files archive.Index, compiled []bundle.Translation) error {
	s.Summaries = slices.Clone(r.Summaries)
	done := map[string]bool{}
	add := func(lang, name, summary string) {
		done[lang] = true
		s.Names = append(s.Names, recipe.Translation{Lang: lang, Text: name})
		s.Summaries = append(s.Summaries, recipe.Translation{Lang: lang, Text: summary})
	}
	for _, t := range compiled {
		add(t.Lang, t.Name, t.Summary)
	}
	for _, f := range files.Below("locale") {
		lang := path.Base(path.Dir(f.Path))
		if f.Path != "locale/"+lang+"/activity.linfo" || !f.Mode.IsRegular() || done[lang] {
			continue
		}
		data, err := f.Read(recipe.MaxSize)
		if err != nil {
			return err
		}
		if linfo, _ := recipe.ReadLinfo(f.Path, data); !recipe.DecodeText(data).Garbled { // Lint reports its mistakes.
			add(lang, linfo.Name, linfo.Summary)
		}
	}
	s.Names, s.Summaries = differing(s.Names, r.Name), differing(s.Summaries, r.Summary)
	return nil
}

// differing keeps, for each language, the first translation that is not the original text.
func differing(all []recipe.Translation, original string) []recipe.Translation {
	all = slices.DeleteFunc(all, func(t recipe.Translation) bool { return t.Text == "" || t.Text == original })
	slices.SortStableFunc(all, func(a, b recipe.Translation) int { return strings.Compare(a.Lang, b.Lang) })
	return slices.CompactFunc(all, func(a, b recipe.Translation) bool { return a.Lang == b.Lang })
}

// maxTags bounds the tags that a feed gets.
const maxTags = 20

// Record is what a feed keeps of it, besides the icon, the summaries and the screenshots.
func (s *Showcase) Record(r *recipe.Recipe) feed.Showcase {
	record := feed.Showcase{Authors: s.Authors, Repository: message.Redact(r.Repository), LicenseFile: s.licenseFile}
	for _, t := range s.Names {
		record.Names = append(record.Names, feed.Localised{Lang: t.Lang, Text: message.OneLine(t.Text)})
	}
	for _, tag := range slices.Concat(r.Tags, r.Feed.Categories) {
		tag = message.OneLine(tag)
		if len(record.Tags) < maxTags &&
			!slices.ContainsFunc(record.Tags, func(other string) bool { return strings.EqualFold(other, tag) }) {
			record.Tags = append(record.Tags, tag)
		}
	}
	return record
}
