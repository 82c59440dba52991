package gitops

import (
	"strings"

	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Change is a file that differs between two trees. A zero ID is an absent file.
type Change struct {
	Path     string
	Old, New ID
}

// Changes lists the files that differ from those of old, reading only the
// directories that differ.
func (t *Tree) Changes(old *Tree) ([]Change, error) {
	return t.changes(old, "", old.id, t.id)
}

func (t *Tree) changes(old *Tree, dir string, oldID, newID ID) ([]Change, error) {
	if oldID == newID {
		return nil, nil
	}
	if strings.Count(dir, "/") >= maxDepth {
		return nil, errTooDeep
	}
	type pair struct{ old, new object.TreeEntry }
	pairs := map[string]pair{}
	var names []string
	for side, id := range []ID{oldID, newID} {
		entries, err := []*Tree{old, t}[side].entries(id)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			p, seen := pairs[e.Name]
			if !seen {
				names = append(names, e.Name)
			}
			if side == 0 {
				p.old = e
			} else {
				p.new = e
			}
			pairs[e.Name] = p
		}
	}
	var changes []Change
	for _, name := range names {
		p := pairs[name]
		if p.old == p.new {
			continue
		}
		oldDir, oldFile := dirOrFile(p.old)
		newDir, newFile := dirOrFile(p.new)
		if !oldFile.IsZero() || !newFile.IsZero() {
			changes = append(changes, Change{dir + name, oldFile, newFile})
		}
		below, err := t.changes(old, dir+name+"/", oldDir, newDir)
		if err != nil {
			return nil, err
		}
		changes = append(changes, below...)
	}
	return changes, nil
}

func dirOrFile(e object.TreeEntry) (dir, file ID) {
	if e.Mode == filemode.Dir {
		return ID(e.Hash), ID{}
	}
	return ID{}, ID(e.Hash)
}
