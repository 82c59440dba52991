package gitops

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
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

type catFile struct {
	cmd    *exec.Cmd
	in     io.WriteCloser
	pipe   io.ReadCloser
	out    *bufio.Reader
	stderr bytes.Buffer
}

func (s *objectStore) take() (*catFile, error) {
	s.mu.Lock()
	if n := len(s.idle); n > 0 {
		defer s.mu.Unlock()
		p := s.idle[n-1]
		s.idle = s.idle[:n-1]
		return p, nil
	}
	s.mu.Unlock()

	// These make git stream a large blob, and map little of a large pack.
	p := &catFile{cmd: s.repo.command(s.repo.ctx, "-c", "core.bigFileThreshold=4m", "-c", "core.packedGitWindowSize=16m", "-c", "core.packedGitLimit=64m", "cat-file", "--batch")}
	p.cmd.Stderr = &p.stderr
	var err error
	if p.in, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if p.pipe, err = p.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	p.out = bufio.NewReaderSize(p.pipe, 64<<10)
	return p, p.cmd.Start()
}

func (s *objectStore) put(p *catFile) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, p)
}

func (s *objectStore) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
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

// stop ends the process and returns what it complained of. Its exit status
// says nothing: closing the pipe may be what ended it.
func (p *catFile) stop() string {
	_ = p.in.Close()
	_ = p.pipe.Close()
	_ = p.cmd.Wait()
	return tidy(p.stderr.String())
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

func (s *objectStore) open(id ID) (*objectReader, error) {
	p, err := s.take()
	if err != nil {
		return nil, err
	}
	o := &objectReader{store: s, process: p, id: id}
	if _, err := io.WriteString(p.in, id.String()+"\n"); err != nil {
		return nil, o.fail()
	}
	header, err := p.out.ReadString('\n')
	fields := strings.Fields(header)
	if err != nil || len(fields) != 3 {
		return nil, o.fail()
	}
	if o.kind, err = plumbing.ParseObjectType(fields[1]); err != nil {
		return nil, o.fail()
	}
	if o.size, err = strconv.ParseInt(fields[2], 10, 64); err != nil {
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

// load reads a whole object of the given kind for go-git to decode.
func (s *objectStore) load(id ID, kind plumbing.ObjectType) (plumbing.EncodedObject, error) {
	o, err := s.open(id)
	if err != nil {
		return nil, err
	}
	defer o.Close()
	if kind != plumbing.AnyObject && o.kind != kind {
		return nil, fmt.Errorf("git object %s is a %s, not a %s", id, o.kind, kind)
	}
	loaded := &plumbing.MemoryObject{}
	loaded.SetType(o.kind)
	_, err = io.Copy(loaded, o)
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
