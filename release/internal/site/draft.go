package site

import (
	"io/fs"
	"maps"
	"os"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/disk"
)

// Draft is the next commit of the site branch: a tree with edits, which knows
// nothing of feeds or keys. Nothing reaches the repository until the batch is written.
type Draft struct {
	repo  *gitops.Repo
	batch *gitops.Batch
	// tip is the commit to build on, and merged a second parent.
	tip, merged gitops.ID
	// squashed is set if the files are no longer those of tip.
	squashed bool
	base     *gitops.Tree
	edits    map[string]gitops.ID
	// data and files have the content of the edits, which the repository does not have yet.
	data  map[gitops.ID][]byte
	files map[gitops.ID]string
}

// NewDraft starts from a commit, or from nothing if that is zero.
func NewDraft(repo *gitops.Repo, batch *gitops.Batch, tip gitops.ID) (*Draft, error) {
	base, err := repo.TreeOf(tip)
	return &Draft{
		repo: repo, batch: batch, tip: tip, base: base,
		edits: map[string]gitops.ID{}, data: map[gitops.ID][]byte{}, files: map[gitops.ID]string{},
	}, err
}

// Snapshot returns the draft as it is now, for reading.
func (d *Draft) Snapshot() *Draft {
	frozen := *d
	frozen.edits = maps.Clone(d.edits)
	return &frozen
}

// AddParent makes the draft a merge with another commit.
func (d *Draft) AddParent(commit gitops.ID) { d.merged = commit }

// Has reports whether the draft has something at a path.
func (d *Draft) Has(name string) (bool, error) {
	id, err := d.Lookup(name)
	return !id.IsZero(), err
}

// Lookup returns the blob at a path, or zero.
func (d *Draft) Lookup(name string) (gitops.ID, error) {
	if id, ok := d.edits[name]; ok {
		return id, nil
	}
	return d.base.Lookup(name)
}

// Read returns a file's content, refusing more than limit bytes.
func (d *Draft) Read(name string, limit int64) ([]byte, error) {
	id, edited := d.edits[name]
	data, inMemory := d.data[id]
	switch {
	case !edited:
		return ReadFile(d.base, name, limit)
	case id.IsZero():
		return nil, fs.ErrNotExist
	case inMemory:
		return data, nil
	case d.files[id] != "":
		return disk.ReadFile(d.files[id], limit)
	}
	return d.repo.ReadBlob(id, limit)
}

// Set puts a blob at a path. The zero ID removes the file.
func (d *Draft) Set(name string, id gitops.ID) error {
	old, err := d.base.Lookup(name)
	if d.edits[name] = id; old == id {
		delete(d.edits, name)
	}
	return err
}

// Put sets a file's content.
func (d *Draft) Put(name string, data []byte) error {
	id, err := d.batch.Blob(data)
	if err != nil {
		return err
	}
	d.data[id] = data
	return d.Set(name, id)
}

// PutFile sets a file's content from one on disk.
func (d *Draft) PutFile(name, source string) error {
	id, err := d.batch.File(source)
	if err != nil {
		return err
	}
	d.files[id] = source
	return d.Set(name, id)
}

// FileLimit is the size of the largest file that common hosts, such as GitHub, take.
const FileLimit = 100_000_000

// Oversize returns, by path, the sizes of the new files that are over FileLimit.
func (d *Draft) Oversize() map[string]int64 {
	sizes := map[string]int64{}
	for name, id := range d.edits {
		if source := d.files[id]; source != "" {
			if info, err := os.Stat(source); err == nil && info.Size() > FileLimit {
				sizes[name] = info.Size()
			}
		}
	}
	return sizes
}

// Batch holds the draft's new objects.
func (d *Draft) Batch() *gitops.Batch { return d.batch }

// Tip is the commit that the draft started from.
func (d *Draft) Tip() gitops.ID { return d.tip }

// Base is the tree that the draft started from.
func (d *Draft) Base() *gitops.Tree { return d.base }

// Copy gives a path the content of another.
func (d *Draft) Copy(name, from string) error {
	id, err := d.Lookup(from)
	if err != nil {
		return err
	}
	return d.Set(name, id)
}

// Remove takes a file off the site, if it is there.
func (d *Draft) Remove(name string) error {
	return d.Set(name, gitops.ID{})
}

// Changed lists the paths that the draft writes.
func (d *Draft) Changed() []string { return slices.Sorted(maps.Keys(d.edits)) }

// Edited reports whether the draft writes a path.
func (d *Draft) Edited(name string) bool {
	_, edited := d.edits[name]
	return edited
}

// NeedsCommit reports whether the draft differs from the commit that it started from.
func (d *Draft) NeedsCommit() bool { return len(d.edits) > 0 || !d.merged.IsZero() || d.squashed }

// Commit adds the draft's commit to the batch. If it needs none, it returns the tip.
func (d *Draft) Commit(who gitops.Identity, subject string) (gitops.ID, error) {
	if !d.NeedsCommit() {
		return d.tip, nil
	}
	tree, err := d.batch.Tree(d.base, d.edits)
	if err != nil {
		return gitops.ID{}, err
	}
	return d.batch.Commit(tree, []gitops.ID{d.tip, d.merged}, who, subject)
}
