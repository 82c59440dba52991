package gitops

import (
	"fmt"
	"io"
	"slices"
	"sync"
)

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
	i := slices.IndexFunc(s.idle, func(p *catFile) bool {
		return slices.Contains(p.asked, id) || len(p.asked) == 0 && p.expected == id
	})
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
	// Closing every input first lets the processes exit in parallel.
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
