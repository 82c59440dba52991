package release

import (
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/news"
	"git-sweets/release/internal/site"
)

// maxSubjects bounds the items of an entry. A first release has all of history behind it.
const maxSubjects = 100

// subjects lists, newest first, what the project's commits did since the release before v.
func (s *session) subjects(p *project, refs gitops.Refs, v version.Version) ([]string, error) {
	subjects, err := s.repo.Subjects(s.previous(p, refs, v).commit, p.commit.ID, p.dir, maxSubjects+1)
	if len(subjects) > maxSubjects {
		subjects[maxSubjects] = "And earlier changes"
	}
	return slices.DeleteFunc(slices.Compact(subjects), func(subject string) bool { return subject == versionSubject(p.recipe, v) }), err
}

// maxNotes bounds a version's notes, which every client downloads with the feed.
const maxNotes = 8 << 10

// notes is a version's entry in the news, or else the body of its tag, or else the subjects of its commits.
func (s *session) notes(v view, e *edition) (string, error) {
	text := ""
	for _, name := range news.Files {
		if data, err := site.ReadFile(e.files, name, news.MaxSize); err == nil && text == "" {
			text, _ = news.Entry(data, e.recipe.VersionText)
		}
	}
	if ref := v.local[gitops.TagRef(e.tag)]; text == "" && ref.ID != ref.Commit {
		if tag, err := s.repo.Tag(ref.ID); err == nil {
			_, text, _ = strings.Cut(strings.TrimSpace(tag.Message), "\n\n")
		}
	}
	if text == "" {
		subjects, err := s.subjects(e.project, v.local, e.recipe.Version)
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
