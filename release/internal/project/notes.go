package project

import (
	"fmt"
	"io/fs"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project/news"
	"git-sweets/release/internal/site"
)

// maxNotes bounds a version's notes, which every client downloads with the feed.
const maxNotes = 8 << 10

// Notes is the version's entry in the news. Failing that, it is the body of its
// tag, or what the news has as unreleased, or the subjects of its commits.
func (p *Project) Notes(h History, tagName string) (string, error) {
	v := p.Recipe.Version
	text, _ := fromNews(p.Files, h.Log, func(f news.File) string { return f.Entry(p.Recipe.VersionText) })
	if ref := h.Refs[gitops.TagRef(tagName)]; text == "" && ref.ID != ref.Commit {
		if tag, err := p.Repo.Tag(ref.ID); err == nil {
			_, text, _ = strings.Cut(strings.TrimSpace(recipe.DecodeText([]byte(tag.Message)).Content), "\n\n")
		}
	}
	if text == "" {
		var name string
		text, name = fromNews(p.Files, h.Log, func(f news.File) string {
			return f.Unreleased(p.PreviousTag(h.Pattern, h.Refs, v).Version.String())
		})
		if text != "" {
			h.Log.Warn(fmt.Sprintf("%s has no entry for %s, so its unreleased notes are used; "+
				"give them that heading before the next release", name, v))
		}
	}
	if text == "" {
		changes, err := p.changes(h, v)
		if err != nil || len(changes) == 0 {
			return "", err
		}
		text = "* " + strings.Join(changes, "\n* ")
	}
	return shorten(message.Inert(text), v, h.Log), nil
}

// NotesIn is Notes for files that have no history, as a bundle's have not.
func NotesIn(files fs.FS, r *recipe.Recipe, log message.Log) string {
	text, _ := fromNews(files, log, func(f news.File) string { return f.Entry(r.VersionText) })
	return shorten(message.Inert(text), r.Version, log)
}

// fromNews returns the first notes that pick finds in one of the news files, and that file's name.
func fromNews(files fs.FS, log message.Log, pick func(news.File) string) (notes, name string) {
	for _, name := range news.Names(files) {
		data, err := site.ReadFile(files, name, news.MaxSize)
		if err != nil {
			continue
		}
		f := news.Parse(data)
		if notes := pick(f); f.Garbles(notes) {
			log.Warn(name + " is neither UTF-8, UTF-16 nor Latin-1, so its notes are not used; save it as UTF-8")
		} else if notes != "" {
			return notes, name
		}
	}
	return "", ""
}

// shorten cuts notes to the limit, and says how much is missing.
func shorten(notes string, v version.Version, log message.Log) string {
	if len(notes) <= maxNotes {
		return notes
	}
	kept := strings.ToValidUTF8(notes[:maxNotes], "")
	if end := strings.LastIndexByte(kept, '\n'); end > 0 {
		kept = kept[:end]
	}
	left := 1 + strings.Count(notes[len(kept)+1:], "\n")
	log.Warn(fmt.Sprintf("the notes of %s are over %d KB, so the feed and the tag leave out their last %d lines",
		v, maxNotes>>10, left))
	return fmt.Sprintf("%s\n… and %d more lines", kept, left)
}
