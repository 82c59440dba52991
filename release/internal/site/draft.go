package site

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/sign"
)

// Draft is the next commit of the site branch. Nothing reaches the repository
// until the batch is written.
type Draft struct {
	// Mirror is set for a site that may lack some of the files that its feeds name.
	Mirror bool

	repo  *gitops.Repo
	batch *gitops.Batch
	keys  Keys
	// tip is the commit to build on, and merged a second parent.
	tip, merged gitops.ID
	base        *gitops.Tree
	edits       map[string]gitops.ID
	// data and files have the content of the edits, which the repository does not have yet.
	data  map[gitops.ID][]byte
	files map[gitops.ID]string
	feeds map[string]*feed.Feed
	// last is the signed file that was read last, and lastID its blob. A release asks for one again and again.
	last   *Signed
	lastID gitops.ID
}

// Open starts from whichever of the local and the remote branch is ahead. If
// both have moved, the local work is merged onto the remote's.
func Open(repo *gitops.Repo, batch *gitops.Batch, local, remote gitops.ID, keys Keys) (*Draft, error) {
	d := &Draft{
		repo: repo, batch: batch, keys: keys, tip: remote,
		edits: map[string]gitops.ID{}, data: map[gitops.ID][]byte{}, files: map[gitops.ID]string{}, feeds: map[string]*feed.Feed{},
	}
	behind, err := repo.Contains(remote, local)
	if err != nil {
		return nil, err
	}
	ahead := false
	if !behind {
		if ahead, err = repo.Contains(local, remote); err != nil {
			return nil, err
		}
	}
	if ahead {
		d.tip = local
	}
	if d.base, err = repo.TreeOf(d.tip); err != nil {
		return nil, err
	}
	if !behind && !ahead {
		return d, d.merge(local)
	}
	return d, nil
}

// Has reports whether the draft has something at a path.
func (d *Draft) Has(name string) (bool, error) {
	id, err := d.lookup(name)
	return !id.IsZero(), err
}

func (d *Draft) lookup(name string) (gitops.ID, error) {
	if id, ok := d.edits[name]; ok {
		return id, nil
	}
	return d.base.Lookup(name)
}

func (d *Draft) read(name string, limit int64) ([]byte, error) {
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

func (d *Draft) readKey(name string) ([]byte, error) { return d.read(name, sign.MaxKeySize) }

// signed returns nil if there is no such feed.
func (d *Draft) signed(name string) (*Signed, error) {
	id, _ := d.lookup(name) // Reading meets the same failure.
	if d.last != nil && d.last.Path == name && id == d.lastID {
		return d.last, nil
	}
	data, err := d.read(name, feed.MaxSize)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	d.last, d.lastID = split(name, data, d.readKey), id
	return d.last, nil
}

func (d *Draft) set(name string, id gitops.ID) error {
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
	return d.set(name, id)
}

// PutFile sets a file's content from one on disk.
func (d *Draft) PutFile(name, source string) error {
	id, err := d.batch.File(source)
	if err != nil {
		return err
	}
	d.files[id] = source
	return d.set(name, id)
}

// Batch holds the draft's new objects.
func (d *Draft) Batch() *gitops.Batch { return d.batch }

// Base is the tree that the draft started from.
func (d *Draft) Base() *gitops.Tree { return d.base }

// SignWith sets the keys of a draft that was opened without any.
func (d *Draft) SignWith(keys Keys) { d.keys = keys }

// Claimed reads a feed of the draft without checking its signature. It is nil if there is none.
func (d *Draft) Claimed(name string) (*feed.Feed, error) {
	signed, err := d.signed(name)
	if err != nil || signed == nil {
		return nil, err
	}
	return signed.Parse()
}

// Copy gives a path the content of another.
func (d *Draft) Copy(name, from string) error {
	id, err := d.lookup(from)
	if err != nil {
		return err
	}
	return d.set(name, id)
}

// CopyKeys puts beside one feed the keys that are beside another.
func (d *Draft) CopyKeys(name, from string) error {
	names := d.Changed()
	entries, _ := d.base.ReadDir(path.Dir(from)) // The directory may be new.
	for _, e := range entries {
		names = append(names, path.Join(path.Dir(from), e.Name()))
	}
	for _, key := range names {
		if id, isKey := strings.CutSuffix(path.Base(key), ".gpg"); isKey && path.Dir(key) == path.Dir(from) {
			if err := d.Copy(KeyPath(name, id), key); err != nil {
				return err
			}
		}
	}
	return nil
}

// Remove takes a file off the site, if it is there.
func (d *Draft) Remove(name string) error {
	return d.set(name, gitops.ID{})
}

// Changed lists the paths that the draft writes.
func (d *Draft) Changed() []string { return slices.Sorted(maps.Keys(d.edits)) }

// Commit adds the draft's commit to the batch. If nothing changed, it returns
// the commit that the draft started from.
func (d *Draft) Commit(who gitops.Identity, message string) (gitops.ID, error) {
	if len(d.edits) == 0 && d.merged.IsZero() && !d.Mirror {
		return d.tip, nil
	}
	if err := cmp.Or(d.present(), d.protect()); err != nil {
		return gitops.ID{}, err
	}
	if len(d.edits) == 0 && d.merged.IsZero() {
		return d.tip, nil
	}
	tree, err := d.batch.Tree(d.base, d.edits)
	if err != nil {
		return gitops.ID{}, err
	}
	return d.batch.Commit(tree, []gitops.ID{d.tip, d.merged}, who, message)
}
