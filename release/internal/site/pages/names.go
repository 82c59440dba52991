package pages

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
)

// The index shows names and summaries in one language at a time, so each language has a file with those of
// all projects. It is a script, and not JSON, so that a page that was opened from a disk can load it.
// Where the index has only the first cards, a second file has only theirs.
const (
	namesDir             = "projects/common/names"
	firstNamesDir        = namesDir + "/first"
	namesStart, namesEnd = "sweetsNames(", ");\n"
)

// text is a project's name and summary in one language. Either may be "".
type text [2]string

// translations has a project's, by language tag in lower case.
type translations map[string]text

// maxLanguages bounds those of one project. Sugar's activities have up to 140.
const maxLanguages = 300

func translationsOf(names, summaries []feed.Localised) translations {
	all := translations{}
	for i, list := range [][]feed.Localised{names, summaries} {
		for _, each := range list {
			tag := strings.ToLower(feed.LanguageTag(each.Lang))
			if t, known := all[tag]; tag != "" && len(tag) < 40 && (known || len(all) < maxLanguages) {
				t[i] = message.OneLine(each.Text)
				all[tag] = t
			}
		}
	}
	return all
}

// hash is "" if there are none.
func (t translations) hash() string {
	if len(t) == 0 {
		return ""
	}
	// A map is printed in the order of its keys.
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", t)))
}

// writeNames brings the languages' files up to date, and lists the languages. changed has, by id,
// the projects whose translations are not as the files have them. Without any, no file is read.
func (w writer) writeNames(changed map[string]translations, before, projects []catalog.Project) ([]string, error) {
	languages, stay, first := w.namesLanguages(), map[string]bool{}, firstIDs(projects)
	if len(changed) == 0 && !w.Mirror && slices.Equal(first, firstIDs(before)) {
		return languages, nil
	}
	for _, p := range projects {
		_, isChanged := changed[p.ID()]
		if !isChanged && p.Translations != "" {
			stay[p.ID()] = true
		}
	}
	byLanguage, err := w.readNames(languages, stay)
	if err != nil {
		return nil, err
	}
	for id, all := range changed {
		for lang, t := range all {
			if byLanguage[lang] == nil {
				byLanguage[lang] = map[string]text{}
			}
			byLanguage[lang][id] = text{clip(t[0]), clip(t[1])}
		}
	}
	languages = nil
	for lang, texts := range byLanguage {
		few := map[string]text{}
		for _, id := range first {
			if t, has := texts[id]; has {
				few[id] = t
			}
		}
		has := len(texts) > 0
		err = cmp.Or(err, w.putNames(namesDir, namesFile{lang, texts}, has),
			w.putNames(firstNamesDir, namesFile{lang, few}, has && first != nil))
		if has {
			languages = append(languages, lang)
		}
	}
	slices.Sort(languages)
	return languages, err
}

// firstIDs lists the ids of the first cards. It is nil if the index has every card.
func firstIDs(projects []catalog.Project) (ids []string) {
	if projects = carded(projects); len(projects) <= firstCards {
		return nil
	}
	for _, p := range projects[:firstCards] {
		ids = append(ids, p.ID())
	}
	return ids
}

// putNames writes a file, or else sees that there is none.
func (w writer) putNames(dir string, file namesFile, wanted bool) error {
	name := dir + "/" + file.Lang + ".js"
	if !wanted {
		return w.draft.Remove(name)
	}
	data, _ := json.Marshal(file) // Strings always encode.
	return w.draft.Put(name, slices.Concat([]byte(namesStart), data, []byte(namesEnd)))
}

// namesFile is one language's. Texts are by project.
type namesFile struct {
	Lang  string          `json:"lang"`
	Texts map[string]text `json:"texts"`
}

func namesPath(lang string) string { return namesDir + "/" + lang + ".js" }

// namesLanguages lists those that the draft has a file for.
func (w writer) namesLanguages() []string {
	names := w.draft.Changed()
	entries, _ := w.draft.Base().ReadDir(namesDir) // The directory may not exist yet.
	for _, e := range entries {
		names = append(names, namesDir+"/"+e.Name())
	}
	var languages []string
	for _, name := range names {
		if lang := strings.TrimSuffix(path.Base(name), ".js"); name == namesPath(lang) {
			if has, _ := w.draft.Has(name); has {
				languages = append(languages, lang)
			}
		}
	}
	slices.Sort(languages)
	return slices.Compact(languages)
}

// readNames returns what the languages' files have of some projects.
func (w writer) readNames(languages []string, wanted map[string]bool) (map[string]map[string]text, error) {
	all := map[string]map[string]text{}
	var names []string
	for _, lang := range languages {
		all[lang], names = nil, append(names, namesPath(lang))
	}
	if len(wanted) == 0 {
		return all, nil
	} else if err := w.draft.Base().Prefetch(names...); err != nil {
		return nil, err
	}
	for _, lang := range languages {
		data, err := w.draft.Read(namesPath(lang), site.MaxList)
		if err != nil {
			return nil, err
		}
		var file namesFile
		// A file that someone has spoiled loses its texts, and stops no release.
		_ = json.Unmarshal(bytes.TrimSuffix(bytes.TrimPrefix(data, []byte(namesStart)), []byte(namesEnd)), &file)
		maps.DeleteFunc(file.Texts, func(id string, _ text) bool { return !wanted[id] })
		all[lang] = file.Texts
	}
	return all, nil
}
