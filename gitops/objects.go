package gitops

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/go-git/go-git/v5/plumbing"
)

// MissingError means that the repository lacks an object or cannot read it.
type MissingError struct {
	ID     ID
	detail string
}

func (e *MissingError) Error() string {
	problem := "is missing"
	if e.detail != "" {
		problem = "cannot be read (" + e.detail + ")"
	}
	return fmt.Sprintf("git object %s %s\nRun git fsck, then restore it with git fetch --refetch or a fresh clone.", e.ID, problem)
}

// objectStore reads objects through long-lived "git cat-file --batch"
// processes, one for each object that is open at the same time.
type objectStore struct {
	repo *Repo
	mu   sync.Mutex
	idle []*catFile
	// parts are the stores of submodules.
	parts []*objectStore
}

// maxIdle bounds the processes that wait with answers nobody has come for.
const maxIdle = 8

// take prefers the process that expects an object, and leaves those that expect others to their readers.
func (s *objectStore) take(id ID) (*catFile, error) {
	s.mu.Lock()
	i := slices.IndexFunc(s.idle, func(p *catFile) bool { return slices.Contains(p.asked, id) || len(p.asked) == 0 && p.expected == id })
	if i < 0 {
		i = slices.IndexFunc(s.idle, func(p *catFile) bool { return len(p.asked) == 0 })
	}
	var p *catFile
	if i >= 0 || len(s.idle) > maxIdle {
		at := max(i, 0)
		p = s.idle[at]
		s.idle = slices.Delete(s.idle, at, at+1)
	}
	s.mu.Unlock()
	if i >= 0 {
		return p, nil
	} else if p != nil {
		p.stop()
	}
	return startCatFile(s.repo)
}

// head asks a reading process for HEAD's commit, which spares starting another. It reports false if there is none.
func (s *objectStore) head() (ID, bool) {
	p, err := s.take(ID{})
	if err != nil {
		return ID{}, false
	}
	var id ID
	var name string
	var size int64
	if _, err = io.WriteString(p.in, "HEAD^{commit}\n"); err == nil {
		line, _ := p.out.ReadString('\n')
		_, err = fmt.Sscanf(line, "%s commit %d", &name, &size)
	}
	if err == nil {
		id, err = ParseID(name)
	}
	if err == nil {
		_, err = io.CopyN(io.Discard, p.out, size+1)
	}
	if err != nil {
		p.stop()
		return ID{}, false
	}
	s.put(p)
	return id, true
}

// Warm has git get ready to read objects, while the caller finds out which.
func (r *Repo) Warm() {
	if p, err := r.objects.take(ID{}); err == nil {
		r.objects.put(p)
	}
}

func (s *objectStore) put(p *catFile) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, p)
}

func (s *objectStore) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Told all at once, they end side by side.
	for _, p := range s.idle {
		_ = p.in.Close()
	}
	for _, p := range s.idle {
		p.stop()
	}
	for _, part := range s.parts {
		part.close()
	}
	s.idle, s.parts = nil, nil
}

// adopt makes part close with s.
func (s *objectStore) adopt(part *objectStore) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.parts = append(s.parts, part)
}

// objectReader streams one object. Closing it frees the process for the next.
type objectReader struct {
	store   *objectStore
	process *catFile
	id      ID
	kind    plumbing.ObjectType
	size    int64
	left    int64
}

func (s *objectStore) open(id ID) (*objectReader, error) { return s.openFirst([]ID{id}) }

// openFirst opens the first of some objects that are likely to be read in order.
func (s *objectStore) openFirst(ids []ID) (*objectReader, error) {
	p, err := s.take(ids[0])
	if err != nil {
		return nil, err
	}
	o := &objectReader{store: s, process: p, id: ids[0]}
	var ok bool
	if o.kind, o.size, ok = p.request(ids); !ok {
		return nil, o.fail()
	}
	o.left = o.size
	return o, nil
}

// fail gives up the process, whose stream can no longer be trusted.
func (o *objectReader) fail() error {
	detail := o.process.stop()
	o.process = nil
	if err := o.store.repo.ctx.Err(); err != nil {
		return err
	}
	return &MissingError{ID: o.id, detail: detail}
}

func (o *objectReader) Read(p []byte) (int, error) {
	if o.left == 0 {
		return 0, io.EOF
	}
	if o.process == nil {
		return 0, errors.New("read from a closed git object")
	}
	n, err := o.process.out.Read(p[:min(int64(len(p)), o.left)])
	o.left -= int64(n)
	if err != nil {
		return n, o.fail()
	}
	return n, nil
}

func (o *objectReader) Close() error {
	p := o.process
	if p == nil {
		return nil
	}
	o.process = nil
	// Starting another process costs less than reading a large remainder.
	if o.left <= 1<<20 {
		if _, err := p.out.Discard(int(o.left) + len("\n")); err == nil {
			o.store.put(p)
			return nil
		}
	}
	p.stop()
	return nil
}

// load reads a whole object of the given kind for go-git to decode. next are likely to be wanted after it.
func (s *objectStore) load(id ID, kind plumbing.ObjectType, next ...ID) (plumbing.EncodedObject, error) {
	o, err := s.openFirst(append([]ID{id}, next...))
	if err != nil {
		return nil, err
	}
	defer o.Close()
	if kind != plumbing.AnyObject && o.kind != kind {
		return nil, fmt.Errorf("git object %s is a %s, not a %s", id, o.kind, kind)
	}
	loaded := &plumbing.MemoryObject{}
	loaded.SetType(o.kind)
	data := make([]byte, min(o.size, maxRewritten))
	if _, err := io.ReadFull(o, data); err != nil {
		return nil, err
	}
	_, err = loaded.Write(data)
	return loaded, err
}

// readBlob reads a whole blob, refusing one of more than limit bytes.
func (s *objectStore) readBlob(id ID, limit int64) ([]byte, error) {
	o, err := s.open(id)
	if err != nil {
		return nil, err
	}
	defer o.Close()
	if o.size > limit {
		return nil, fmt.Errorf("it has %d bytes, and the limit is %d", o.size, limit)
	}
	data := make([]byte, o.size)
	_, err = io.ReadFull(o, data)
	return data, err
}

// ReadBlob reads a whole blob, refusing one of more than limit bytes.
func (r *Repo) ReadBlob(id ID, limit int64) ([]byte, error) { return r.objects.readBlob(id, limit) }
