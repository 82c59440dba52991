package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"sync"
	"time"

	"github.com/klauspost/compress/flate"
	"golang.org/x/sync/errgroup"
)

const (
	// maxPrepared is the largest file that is compressed in memory, beside
	// others. A larger one is streamed when its turn comes.
	maxPrepared = 2 << 20
)

// A zip entry's date starts in 1980, and unzip reads its Unix time as signed 32 bits.
var (
	earliestZipTime = time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)
	latestZipTime   = time.Date(2038, 1, 17, 0, 0, 0, 0, time.UTC)
)

var deflaters = sync.Pool{New: func() any {
	w, _ := flate.NewWriter(nil, deflateLevel) // Only an invalid level fails.
	return w
}}

// zipEntry is a file ready to be written, unless it is large.
type zipEntry struct {
	file   File
	header *zip.FileHeader
	node   Node
	data   []byte
	large  bool
}

func writeZip(ctx context.Context, w io.Writer, spec Spec, files []File) (Manifest, error) {
	if spec.Time.Before(earliestZipTime) {
		spec.Time = earliestZipTime
	} else if spec.Time.After(latestZipTime) {
		spec.Time = latestZipTime
	}
	out := zip.NewWriter(w)
	out.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, deflateLevel)
	})

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(1 + workers())
	queue := make(chan chan zipEntry, 2*workers())
	manifest := Manifest{}
	group.Go(func() error {
		for range files {
			e, err := receive(ctx, queue)
			if err != nil {
				return err
			}
			if e.node, err = writeZipEntry(out, e); err != nil {
				return fmt.Errorf("%s: %w", e.file.Path, err)
			}
			manifest.add(e.file.Path, e.node)
		}
		return out.Close()
	})
	for _, f := range files {
		// Files are read in order, which lets git work ahead, and compressed side by side.
		e, err := readZipEntry(spec, f)
		if err != nil {
			group.Go(func() error { return fmt.Errorf("%s: %w", f.Path, err) })
			return nil, group.Wait()
		}
		ready := make(chan zipEntry, 1)
		select {
		case queue <- ready:
		case <-ctx.Done():
			return nil, group.Wait()
		}
		group.Go(func() error {
			ready <- e.compressed()
			return nil
		})
	}
	return manifest, group.Wait()
}

// receive waits for the next entry in the order of the list.
func receive(ctx context.Context, queue <-chan chan zipEntry) (zipEntry, error) {
	select {
	case ready := <-queue:
		select {
		case e := <-ready:
			return e, nil
		case <-ctx.Done():
		}
	case <-ctx.Done():
	}
	return zipEntry{}, ctx.Err()
}

// zipHeader carries the time both as DOS does and as an extended timestamp,
// which has odd seconds and no zone. CreateRaw would add neither.
func zipHeader(spec Spec, f File) *zip.FileHeader {
	const utf8Name, extendedTimestamp = 0x800, "UT\x05\x00\x01"
	t := spec.Time.UTC()
	h := &zip.FileHeader{
		Name: spec.name(f.Path), Flags: utf8Name, CreatorVersion: 20, ReaderVersion: 20,
		ModifiedDate: uint16((t.Year()-1980)<<9 | int(t.Month())<<5 | t.Day()), //nolint:staticcheck // See above.
		ModifiedTime: uint16(t.Hour()<<11 | t.Minute()<<5 | t.Second()/2),      //nolint:staticcheck // See above.
		Extra:        binary.LittleEndian.AppendUint32([]byte(extendedTimestamp), uint32(t.Unix())),
	}
	h.SetMode(f.Mode)
	return h
}

func readZipEntry(spec Spec, f File) (zipEntry, error) {
	e := zipEntry{file: f, header: zipHeader(spec, f)}
	switch {
	case f.Mode.IsDir():
		e.header.Name, e.node = e.header.Name+"/", dirNode
	case f.IsLink():
		e.data, e.node = []byte(f.Target), linkNode(f.Target)
	default:
		content, size, err := f.Open()
		if err != nil {
			return e, err
		}
		defer content.Close()
		e.node = Node{Mode: plainMode(f.Mode), Size: size, Time: spec.Time.Unix()}
		if e.large = size > maxPrepared; e.large {
			return e, nil
		}
		e.data = make([]byte, size)
		_, err = io.ReadFull(content, e.data)
		return e, err
	}
	return e, nil
}

func (e zipEntry) compressed() zipEntry {
	if e.large {
		return e
	}
	if e.file.Mode.IsRegular() {
		e.node.Hash = sha256.Sum256(e.data)
	}
	e.header.CRC32, e.header.UncompressedSize64 = crc32.ChecksumIEEE(e.data), uint64(len(e.data))
	if smaller := deflate(e.data); len(smaller) < len(e.data) {
		e.header.Method, e.data = zip.Deflate, smaller
	}
	e.header.CompressedSize64 = uint64(len(e.data))
	return e
}

func deflate(data []byte) []byte {
	out := bytes.NewBuffer(make([]byte, 0, len(data)/2+64))
	w := deflaters.Get().(*flate.Writer)
	defer deflaters.Put(w)
	w.Reset(out)
	// A bytes.Buffer does not fail.
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func writeZipEntry(out *zip.Writer, e zipEntry) (Node, error) {
	if !e.large {
		w, err := out.CreateRaw(e.header)
		if err == nil {
			_, err = w.Write(e.data)
		}
		return e.node, err
	}
	content, _, err := e.file.Open()
	if err != nil {
		return Node{}, err
	}
	defer content.Close()
	e.header.Method = zip.Deflate
	w, err := out.CreateHeader(e.header)
	if err != nil {
		return Node{}, err
	}
	return copyFile(w, content, e.node, nil)
}
