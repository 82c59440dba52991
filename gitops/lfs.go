package gitops

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"git-sweets/gitops/hint"
)

// maxPointer is the size from which Git LFS takes a blob for content.
const maxPointer = 1024

var lfsPointer = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^version https://(?:git-lfs|hawser)\.github\.com/spec/v1\n` +
		`((?:ext-.*\n)*)oid sha256:([0-9a-f]{64})\nsize (\d{1,18})\n?$`)
})

// fromLFS returns how to read the content that a blob points at, or nil if the
// blob is no pointer. It reads Git LFS's store itself, and never downloads.
func (e *exporter) fromLFS(name string, id ID) (func() (io.ReadCloser, int64, error), error) {
	blob, err := e.repo.objects.open(id)
	if err != nil {
		return nil, err
	}
	defer blob.Close()
	start, err := io.ReadAll(io.LimitReader(blob, maxPointer))
	match := lfsPointer().FindStringSubmatch(strings.ReplaceAll(string(start), "\r\n", "\n"))
	if err != nil || match == nil {
		return nil, err
	}
	if match[1] != "" {
		return nil, hint.Errorf("it passed through a Git LFS extension, which is not supported").
			Hint("Commit it without the extension.")
	}
	oid := match[2]
	size, _ := strconv.ParseInt(match[3], 10, 64) // The pattern lets only a number through.
	file := ""
	for _, store := range e.repo.lfsStores() {
		candidate := filepath.Join(store, "objects", oid[:2], oid[2:4], oid)
		if info, err := os.Stat(candidate); err == nil && info.Size() == size {
			file = cmp.Or(file, candidate)
		}
	}
	if file == "" {
		e.missing.large = append(e.missing.large, e.outside+name)
	}
	return func() (io.ReadCloser, int64, error) {
		f, err := os.Open(file)
		return &checkedFile{f, sha256.New(), oid, size}, size, err
	}, nil
}

// lfsStores lists the repository's own store, and those of the clones it borrows objects from.
func (r *Repo) lfsStores() []string {
	own := cmp.Or(r.Config().Get("lfs.storage"), "lfs")
	if !filepath.IsAbs(own) {
		own = filepath.Join(r.CommonDir, own)
	}
	stores := []string{own}
	objects := filepath.Join(r.CommonDir, "objects")
	// Most repositories have no alternates file.
	alternates, _ := os.ReadFile(filepath.Join(objects, "info", "alternates"))
	for line := range strings.Lines(string(alternates)) {
		if line = strings.TrimSpace(line); !filepath.IsAbs(line) {
			line = filepath.Join(objects, line)
		}
		stores = append(stores, filepath.Join(line, "..", "lfs"))
	}
	return stores
}

// checkedFile withholds its last bytes unless all had the expected hash.
type checkedFile struct {
	file *os.File
	hash hash.Hash
	want string
	left int64
}

func (c *checkedFile) Close() error { return c.file.Close() }

func (c *checkedFile) Read(p []byte) (int, error) {
	n, err := c.file.Read(p)
	c.hash.Write(p[:n])
	if c.left -= int64(n); c.left <= 0 && hex.EncodeToString(c.hash.Sum(nil)) != c.want {
		return 0, hint.Errorf("its Git LFS object %s is damaged", c.want).
			Hint("Run git lfs fsck, then git lfs fetch.")
	}
	return n, err
}
