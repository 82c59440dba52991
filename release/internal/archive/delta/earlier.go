package delta

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"io"
	"os"
	"path"
	"strings"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

// MaxEarlier bounds what an earlier archive unpacks to, and with that the time and the disk that a delta takes.
const MaxEarlier = 1 << 30

// earlier is what is known of the archive that a delta starts from.
type earlier struct {
	// nodes has its files, its links and its empty directories.
	nodes archive.Manifest
	// spool has the content of those files that are not the same in the new archive, at the offsets of spooled.
	spool   *os.File
	spooled map[string]int64
}

// readEarlier goes through an archive once. now is the manifest of the new one.
func readEarlier(ctx context.Context, from Earlier, now archive.Manifest, spool *os.File) (earlier, error) {
	e := earlier{archive.Manifest{}, spool, map[string]int64{}}
	var end, total int64
	// Most files are small and unchanged, and never leave this buffer.
	out, buffer := bufio.NewWriterSize(nil, 1<<20), make([]byte, 64<<10)
	err := archive.Walk(from.Path, from.Format, func(member archive.Entry) error {
		name := member.Path
		if from.Rooted {
			_, name, _ = strings.Cut(name, "/")
		}
		if total += member.Size; total > MaxEarlier || member.SameAs != "" {
			return ErrNotWorthIt
		} else if name == "" || name == "." || ctx.Err() != nil {
			return ctx.Err()
		}
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			delete(e.nodes, dir)
		}
		hash, node := sha256.New(), archive.Node{Mode: member.Mode, Size: member.Size}
		out.Reset(io.NewOffsetWriter(spool, end))
		if !member.Mode.IsRegular() {
			hash.Write([]byte(member.Target))
		} else if _, err := io.CopyBuffer(io.MultiWriter(hash, out),
			io.LimitReader(member.Content, member.Size), buffer); err != nil {
			return err
		}
		hash.Sum(node.Hash[:0])
		if e.nodes[name] = node; !member.Mode.IsRegular() || now[name].Hash == node.Hash {
			return nil
		}
		e.spooled[name], end = end, end+member.Size
		return out.Flush()
	})
	return e, err
}

var digits = lazy.Regexp(`\d+`)

// likeness is the same for names that differ only in their directory and numbers, as lib/a.so.1 and lib64/a.so.2 do.
func likeness(name string) string { return digits().ReplaceAllString(path.Base(name), "") }

// bases returns a function that names the earlier file from which a changed one is best made, or "".
// That is the one at its path, or else the largest removed one with its name, or else with a name like it.
func (e earlier) bases(removed []string) func(name string) string {
	same, alike := map[string]string{}, map[string]string{}
	offer := func(best map[string]string, key, name string) {
		if _, has := e.spooled[name]; has && e.nodes[name].Size >= e.nodes[best[key]].Size {
			best[key] = name
		}
	}
	for _, name := range removed {
		offer(same, path.Base(name), name)
		offer(alike, likeness(name), name)
	}
	return func(name string) string {
		if _, has := e.spooled[name]; has {
			return name
		}
		return cmp.Or(same[path.Base(name)], alike[likeness(name)])
	}
}
