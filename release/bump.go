package release

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/news"
	"git-sweets/release/internal/site"
)

// Versioning chooses the version to tag or release. By default it is the recipe's.
type Versioning struct {
	// Version replaces the recipe's, and Bump raises it. At most one is set.
	Version string
	Bump    version.Part
	// Maintenance allows a version lower than the last.
	Maintenance bool
}

const maintenanceHint = "For a fix to an older series, run this again with --maintenance."

// current returns the edition of HEAD or, for another version, of a new commit
// on top of it. That commit is stored, but no ref names it yet.
func (s *session) current(options Versioning) (*edition, error) {
	if err := s.checkClean(); err != nil {
		return nil, err
	}
	e := &edition{project: s.project}
	wanted, err := s.wantedVersion(options)
	if err != nil {
		return nil, err
	}
	if old := e.recipe.Version; wanted.String() != old.String() {
		if !old.IsZero() && version.Compare(wanted, old) < 0 && !options.Maintenance {
			return nil, fmt.Errorf("version %s is lower than the recipe's, %s\n%s", wanted, old, maintenanceHint)
		}
		if e, err = s.commitVersion(wanted); err != nil {
			return nil, err
		}
	}
	e.tag = s.tag.name(e.recipe.Version)
	return e, e.lint(s.repo, s.Log)
}

func (s *session) wantedVersion(options Versioning) (version.Version, error) {
	r := s.project.recipe
	switch {
	case options.Version != "":
		v, err := r.ParseVersion(options.Version)
		if tagged := s.tag.version(r, options.Version); err != nil && !tagged.IsZero() {
			return v, fmt.Errorf("%w\nGive the version alone, %s, or release an existing tag with --tag.", err, tagged)
		}
		return v, err
	case options.Bump == "" || r.Version.IsZero() || s.bumped(options.Bump):
		return r.Version, nil
	}
	return r.Version.Bump(options.Bump)
}

// bumped reports whether HEAD is what an earlier run of the same command made.
func (s *session) bumped(part version.Part) bool {
	p := s.project
	if p.commit.Subject != versionSubject(p.recipe, p.recipe.Version) {
		return false
	}
	parent, err := s.repo.Resolve(p.commit.ID.String() + "^")
	if err != nil {
		// A shallow clone has only the subject to go by.
		return s.repo.Shallow()
	}
	before, err := projectAt(s.repo, parent, p.dir)
	if err != nil {
		return false
	}
	raised, err := before.recipe.Version.Bump(part)
	return err == nil && raised.String() == p.recipe.VersionText
}

func versionSubject(r *recipe.Recipe, v version.Version) string {
	return fmt.Sprintf("Release %s %s", oneLine(r.Name), v)
}

// commitVersion stores a commit that changes the version's line, and adds an entry to the news.
func (s *session) commitVersion(v version.Version) (*edition, error) {
	p := s.project
	if s.head == "" {
		return nil, errors.New("HEAD is detached, so there is no branch to commit the new version to\nSwitch to a branch, or release the recipe's version as it is.")
	}
	who, batch := s.identity(), s.repo.NewBatch()
	refs, err := s.repo.Refs()
	if err != nil {
		return nil, err
	}
	subjects, err := s.subjects(p, refs, v)
	if err != nil {
		return nil, err
	}
	blobs := map[string]gitops.ID{}
	for _, name := range append([]string{p.recipe.VersionFile}, news.Files...) {
		data, err := p.plainFile(name, news.MaxSize)
		switch {
		case name == p.recipe.VersionFile && errors.Is(err, fs.ErrNotExist):
			err = fmt.Errorf("%s is reached through a link, so it is not edited\nChange the version yourself and commit.", name)
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err != nil:
		case name == p.recipe.VersionFile:
			data, err = recipe.SetVersion(name, data, v, who.When)
		case len(subjects) > 0:
			data = news.Add(name, data, v.String(), who.When, subjects)
		default:
			data = news.Add(name, data, v.String(), who.When, []string{"No changes"})
		}
		if err == nil {
			blobs[path.Join(p.dir, name)], err = batch.Blob(data)
		}
		if err != nil {
			return nil, err
		}
	}
	id, err := batch.Tree(s.repo.Tree(p.commit.Tree), blobs)
	if err == nil {
		id, err = batch.Commit(id, []gitops.ID{p.commit.ID}, who, versionSubject(p.recipe, v))
	}
	if err == nil {
		err = store(batch)
	}
	if err != nil {
		return nil, err
	}
	bumped, err := versionTag{commit: id}.open(s.repo, p.dir)
	return &edition{project: bumped, parent: p.commit.ID}, err
}

// plainFile reads a file of the project. One that is behind a link counts as absent.
func (p *project) plainFile(name string, limit int64) ([]byte, error) {
	for at := name; at != "."; at = path.Dir(at) {
		if info, err := p.files.Lstat(at); err == nil && (info.Mode()&fs.ModeSymlink != 0 || at == name && info.IsDir()) {
			return nil, fs.ErrNotExist
		}
	}
	return site.ReadFile(p.files, name, limit)
}

// previous finds the highest tag below a version that is in the project's history. It is zero if there is none.
func (s settings) previous(repo *gitops.Repo, p *project, refs gitops.Refs, v version.Version) versionTag {
	for _, t := range slices.Backward(s.tag.versions(p.recipe, refs)) {
		if v.IsZero() || version.Compare(t.version, v) < 0 {
			if behind, err := repo.Contains(p.commit.ID, t.commit); err == nil && behind {
				return t
			}
		}
	}
	return versionTag{}
}

// maxSubjects bounds the items of an entry. A first release has all of history behind it.
const maxSubjects = 100

// subjects lists, newest first, what the project's commits did since the release before v.
func (s *session) subjects(p *project, refs gitops.Refs, v version.Version) ([]string, error) {
	subjects, err := s.repo.Subjects(s.previous(s.repo, p, refs, v).commit, p.commit.ID, p.dir, maxSubjects+1)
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
