package gitops

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

// maxAhead bounds the objects that are asked for before they are wanted. Their
// names must fit in the smallest pipe, or git and this program would wait for each other.
const maxAhead = 96

// catFile is one "git cat-file --batch".
type catFile struct {
	cmd    *exec.Cmd
	in     io.WriteCloser
	pipe   io.ReadCloser
	out    *bufio.Reader
	stderr bytes.Buffer
	// asked are the objects that git has been asked for, and whose answers are unread.
	asked []ID
	// expected is the object that would follow the last in its list, and run
	// counts the times in a row that this guess was right.
	expected ID
	run      int
}

func startCatFile(r *Repo) (*catFile, error) {
	// These make git stream a large blob, and map little of a large pack.
	p := &catFile{
		cmd: r.command(r.ctx, "-c", "core.bigFileThreshold=4m", "-c", "core.packedGitWindowSize=16m",
			"-c", "core.packedGitLimit=64m", "cat-file", "--batch"),
	}
	p.cmd.Stderr = &p.stderr
	var err error
	if p.in, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if p.pipe, err = p.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	if pipe, ok := p.pipe.(*os.File); ok {
		growPipe(pipe)
	}
	p.out = bufio.NewReaderSize(p.pipe, 64<<10)
	return p, p.cmd.Start()
}

// request brings the answer for the first of ids to the front of the stream.
// While objects are read in the order of their list, it asks for ever more of
// the rest, so that git works ahead instead of waiting its turn.
func (p *catFile) request(ids []ID) (kind plumbing.ObjectType, size int64, ok bool) {
	for range slices.Index(p.asked, ids[0]) {
		if _, size, ok = p.header(); !ok {
			return kind, 0, false
		}
		if _, err := io.CopyN(io.Discard, p.out, size+1); err != nil {
			return kind, 0, false
		}
	}
	if p.run++; len(p.asked) == 0 && ids[0] != p.expected {
		p.run = 0
	}
	if p.expected = (ID{}); len(ids) > 1 {
		p.expected = ids[1]
	}
	// p.asked is a prefix of ids, unless another list of objects has this one too.
	want := min(len(ids), max(1, p.run), maxAhead)
	if len(p.asked) <= want/2 && slices.Equal(p.asked, ids[:len(p.asked)]) {
		var names []byte
		for _, id := range ids[len(p.asked):want] {
			names, p.asked = append(hex.AppendEncode(names, id[:]), '\n'), append(p.asked, id)
		}
		if _, err := p.in.Write(names); err != nil {
			return kind, 0, false
		}
	}
	return p.header()
}

// header reads the line that opens an answer.
func (p *catFile) header() (plumbing.ObjectType, int64, bool) {
	p.asked = p.asked[1:]
	line, err := p.out.ReadString('\n')
	fields := strings.Fields(line)
	if err != nil || len(fields) != 3 {
		return plumbing.InvalidObject, 0, false
	}
	kind, kindErr := plumbing.ParseObjectType(fields[1])
	size, sizeErr := strconv.ParseInt(fields[2], 10, 64)
	return kind, size, kindErr == nil && sizeErr == nil
}

// stop ends the process and returns what it complained of. Its exit status
// says nothing: closing the pipe may be what ended it.
func (p *catFile) stop() string {
	_ = p.in.Close()
	_ = p.pipe.Close()
	_ = p.cmd.Wait()
	return summarizeStderr(p.stderr.String())
}
