package server

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/lazy"
)

// isCompressible is true of feeds and pages. Archives are compressed already.
func isCompressible(name string) bool {
	return slices.Contains([]string{".xml", ".html", ".atom", ".js"}, path.Ext(name))
}

var gzipRefused = lazy.Regexp(`^\s*q=0(\.0*)?\s*$`)

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if name, weight, _ := strings.Cut(coding, ";"); strings.TrimSpace(name) == "gzip" {
			return !gzipRefused().MatchString(weight)
		}
	}
	return false
}

// maxCompressed bounds the memory for compressed copies, beyond the last.
const maxCompressed = 16 << 20

// compressed returns the content of a blob as gzip. The bytes are always the same, so a client can resume.
func (b *Blobs) compressed(id gitops.ID, content io.Reader) (io.ReadSeeker, error) {
	b.compressing.Lock()
	defer b.compressing.Unlock()
	if b.gzipped[id] == nil {
		var out bytes.Buffer
		z := gzip.NewWriter(&out)
		_, err := io.Copy(z, content)
		if err := errors.Join(err, z.Close()); err != nil {
			return nil, err
		}
		if b.gzipped == nil || b.gzippedSize > maxCompressed {
			b.gzipped, b.gzippedSize = map[gitops.ID][]byte{}, 0
		}
		b.gzipped[id], b.gzippedSize = out.Bytes(), b.gzippedSize+out.Len()
	}
	return bytes.NewReader(b.gzipped[id]), nil
}
