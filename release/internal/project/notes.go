package project

import (
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/project/news"
	"git-sweets/release/internal/site"
)

// maxSubjects bounds the items of an entry. A first release has all of history behind it.
const maxSubjects = 100

// subjects lists, newest first, what the project's commits did since the release before v.
func (p *Project) subjects(pattern TagPattern, refs gitops.Refs, v version.Version) ([]string, error) {
	subjects, err := p.Repo.Subjects(p.PreviousTag(pattern, refs, v).Commit, p.Commit.ID, p.Dir, maxSubjects+1)
	if len(subjects) > maxSubjects {
		subjects[maxSubjects] = "And earlier changes"
	}
	return slices.DeleteFunc(slices.Compact(subjects), func(subject string) bool {
		return subject == versionSubject(p.Recipe, v)
	}), err
}

// maxNotes bounds a version's notes, which every client downloads with the feed.
const maxNotes = 8 << 10

// Notes is the version's entry in the news, or else the body of its tag, or else the subjects of its commits.
func (p *Project) Notes(pattern TagPattern, refs gitops.Refs, tagName string) (string, error) {
	text := ""
	for _, name := range news.Files {
		if data, err := site.ReadFile(p.Files, name, news.MaxSize); err == nil && text == "" {
			text, _ = news.Entry(data, p.Recipe.VersionText)
		}
	}
	if ref := refs[gitops.TagRef(tagName)]; text == "" && ref.ID != ref.Commit {
		if tag, err := p.Repo.Tag(ref.ID); err == nil {
			_, text, _ = strings.Cut(strings.TrimSpace(tag.Message), "\n\n")
		}
	}
	if text == "" {
		subjects, err := p.subjects(pattern, refs, p.Recipe.Version)
		if err != nil || len(subjects) == 0 {
			return "", err
		}
		text = "* " + strings.Join(subjects, "\n* ")
	}
	if len(text) > maxNotes {
		text = text[:strings.LastIndexByte(text[:maxNotes], '\n')+1] + "…"
	}
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\ufffd"), nil
}
