package gitops

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	gitconfig "github.com/go-git/go-git/v5/config"

	"git-sweets/gitops/internal/attributes"
)

// addSubmodule exports the commit that a submodule is pinned to. Its own
// attributes apply, and so does an export-ignore of the repository around it.
func (e *exporter) addSubmodule(name string, id ID, outer attributes.Stack) error {
	inside := name[len(e.base):]
	if e.Excluded(inside+"/a") && e.Excluded(inside+"/b/c") {
		return nil
	}
	repo, commit, err := e.findSubmodule(name, id)
	if err != nil {
		return err
	}
	if repo == nil {
		e.missing.submodules = append(e.missing.submodules, fmt.Sprintf("%s at %s", e.outside+name, id.Short()))
		return nil
	}
	inner := &exporter{
		repo: repo, tree: repo.Tree(commit.Tree), commit: commit, outside: e.outside + name + "/",
		missing: e.missing, seen: e.seen,
		ExportOptions: ExportOptions{Tag: e.Tag, Excluded: func(file string) bool {
			for at := name + "/" + file; at != name; at = path.Dir(at) {
				if outer.Of(at, at != name+"/"+file).ExportIgnore {
					return true
				}
			}
			return e.Excluded(inside + "/" + file)
		}},
	}
	if e.checkout != "" {
		inner.checkout = filepath.Join(e.checkout, name)
	}
	if err := inner.walk(commit.Tree, "", attributes.Stack{}); err != nil {
		return fmt.Errorf("submodule %s: %w", name, err)
	}
	for _, f := range inner.files {
		f.Path = inside + "/" + f.Path
		e.files = append(e.files, f)
	}
	e.seen = inner.seen
	return nil
}

// findSubmodule returns the repository that has the commit, or nil.
func (e *exporter) findSubmodule(name string, id ID) (*Repo, Commit, error) {
	data, err := fs.ReadFile(e.tree, ".gitmodules")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, Commit{}, err
	}
	modules := gitconfig.NewModules()
	// If .gitmodules cannot be read, the submodule's checkout may still lead to its repository.
	_ = modules.Unmarshal(data)
	var places []string
	for _, m := range modules.Submodules {
		if path.Clean(m.Path) == name && filepath.IsLocal(m.Name) {
			places = append(places, filepath.Join(e.repo.GitDir, "modules", m.Name),
				filepath.Join(e.repo.CommonDir, "modules", m.Name))
		}
	}
	if e.checkout != "" {
		places = append(places, filepath.Join(e.checkout, name, ".git"))
	}
	for _, place := range places {
		if _, err := os.Stat(place); err != nil {
			continue
		}
		if repo, err := e.repo.openPart(place); err == nil {
			if commit, err := repo.Commit(id); err == nil {
				return repo, commit, nil
			}
		}
	}
	return nil, Commit{}, e.repo.ctx.Err()
}

// openPart opens the objects of a submodule's repository, until r is closed.
// Its work tree may be gone, so git is told of one that exists.
func (r *Repo) openPart(gitDir string) (*Repo, error) {
	around := filepath.Dir(gitDir)
	part, err := open(&Repo{
		ctx: r.ctx, env: append(WithoutRepository(r.env), "GIT_DIR="+gitDir, "GIT_WORK_TREE="+around),
	}, around)
	if err == nil {
		r.objects.adopt(part.objects)
	}
	return part, err
}
