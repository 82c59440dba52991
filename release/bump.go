package release

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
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
			return nil, hint.Errorf("version %s is lower than the recipe's, %s", wanted, old).
				Hint(maintenanceHint)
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
			return v, hint.Wrap(err).
				Hint("Give the version alone, %s, or release an existing tag with --tag.", tagged)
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
	return fmt.Sprintf("Release %s %s", message.OneLine(r.Name), v)
}

// commitVersion stores a commit that changes the version's line, and adds an entry to the news.
func (s *session) commitVersion(v version.Version) (*edition, error) {
	p := s.project
	if s.head == "" {
		return nil, hint.Errorf("HEAD is detached, so there is no branch to commit the new version to").
			Hint("Switch to a branch, or release the recipe's version as it is.")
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
			err = hint.Errorf("%s is reached through a link, so it is not edited", name).
				Hint("Change the version yourself and commit.")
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
