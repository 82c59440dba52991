package project

import (
	"path"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
)

// Versioning chooses a version. release.Versioning describes the fields.
type Versioning struct {
	Version     string
	Bump        version.Part
	Maintenance bool
}

// MaintenanceHint goes with the refusal of a version that is lower than the last.
const MaintenanceHint = "For a fix to an older series, run this on a branch of that series, with --maintenance."

// ChooseVersion returns the version to release: the recipe's, the one given, or the next.
func (p *Project) ChooseVersion(pattern TagPattern, options Versioning) (version.Version, error) {
	wanted, err := p.wantedVersion(pattern, options)
	old := p.Recipe.Version
	if err == nil && !old.IsZero() && version.Compare(wanted, old) < 0 && !options.Maintenance {
		err = hint.Errorf("version %s is lower than the recipe's, %s", wanted, old).Hint(MaintenanceHint)
	}
	return wanted, err
}

func (p *Project) wantedVersion(pattern TagPattern, options Versioning) (version.Version, error) {
	r := p.Recipe
	switch {
	case options.Version != "":
		v, err := r.ParseVersion(options.Version)
		if tagged := pattern.Version(r, options.Version); err != nil && !tagged.IsZero() {
			return v, hint.Wrap(err).
				Hint("Give the version alone, %s, or release an existing tag with --tag.", tagged)
		}
		return v, err
	case options.Bump == "" || r.Version.IsZero() || p.isBumpCommit(options.Bump):
		return r.Version, nil
	}
	return r.Version.Bump(options.Bump)
}

// isBumpCommit reports whether HEAD is what an earlier run of the same command made.
func (p *Project) isBumpCommit(part version.Part) bool {
	if named, is := p.versionSubjects()(p.Commit.Subject); !is || named != "" && named != p.Recipe.Version.String() {
		return false
	}
	parent, err := p.Repo.Resolve(p.Commit.ID.String() + "^")
	if err != nil {
		// A shallow clone lacks the parent commit, so only the subject can tell.
		return p.Repo.Shallow()
	}
	before, err := At(p.Repo, parent, p.Dir)
	if err != nil {
		return false
	}
	raised, err := before.Recipe.Version.Bump(part)
	return err == nil && raised.String() == p.Recipe.VersionText
}

// CommitVersion stores a commit on top of the project's that changes the version and adds
// an entry to the news. It returns the project as that commit has it. No ref names the commit yet.
func (p *Project) CommitVersion(v version.Version, h History, who gitops.Identity) (*Project, error) {
	edited, err := p.editVersion(v, h, who.When)
	if err != nil {
		return nil, err
	}
	batch, blobs := p.Repo.NewBatch(), map[string]gitops.ID{}
	for name, data := range edited {
		if blobs[path.Join(p.Dir, name)], err = batch.Blob(data); err != nil {
			return nil, err
		}
	}
	id, err := batch.Tree(p.Repo.Tree(p.Commit.Tree), blobs)
	if err == nil {
		text := ConfiguredMessage(p.Repo, p.Recipe.Publish).forVersion(p.Recipe, v, who)
		id, err = batch.Commit(id, []gitops.ID{p.Commit.ID}, who, text)
	}
	if err == nil {
		err = Store(batch)
	}
	if err != nil {
		return nil, err
	}
	return VersionTag{Commit: id}.Open(p.Repo, p.Dir)
}

// Store writes the objects of a release to the repository.
func Store(batch *gitops.Batch) error {
	if err := batch.Write(); err != nil {
		return hint.Errorf("cannot store the release: %w", err).
			Hint("No ref has moved. See that the disk has room, then run this again.")
	}
	return nil
}
