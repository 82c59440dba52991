package pack

import (
	"io"
	"slices"
	"sync/atomic"

	"git-sweets/release/internal/archive"
)

// fileWeight is what any file counts for, as if it had that many bytes more.
// Sizes are known only as files are opened, so the total grows with them.
const fileWeight = 16 << 10

// meter reports how much of some files has been read.
type meter struct {
	name        string
	report      func(name string, done, total int64)
	done, total atomic.Int64
}

// watch returns files that count as they are read.
func (m *meter) watch(files []archive.File) []archive.File {
	if m.report == nil {
		return files
	}
	files = slices.Clone(files)
	m.total.Add(int64(len(files)) * fileWeight)
	for i, f := range files {
		files[i].Open = func() (io.ReadCloser, int64, error) {
			content, size, err := f.Open()
			return &metered{content, m, size}, size, err
		}
	}
	return files
}

func (m *meter) finish() {
	if m.report != nil {
		m.report(m.name, 1, 1)
	}
}

type metered struct {
	io.ReadCloser
	meter *meter
	// uncounted is the file's size, until the first read adds that to the total.
	uncounted int64
}

func (r *metered) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	progress := int64(n)
	if r.uncounted > 0 {
		progress += fileWeight
	}
	total := r.meter.total.Add(r.uncounted)
	r.uncounted = 0
	r.meter.report(r.meter.name, r.meter.done.Add(progress), total)
	return n, err
}
