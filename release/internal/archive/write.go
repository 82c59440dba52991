package archive

import (
	"archive/tar"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"runtime"
	"strings"
	"time"

	"git-sweets/recipe"
)

// Spec says how to write an archive.
type Spec struct {
	Format recipe.Format
	// Root is the one directory that holds all the files, or "" for none.
	Root string
	// Time is given to every file.
	Time time.Time
}

func (s Spec) name(path string) string { return strings.TrimPrefix(s.Root+"/"+path, "/") }

// workers is how many files or blocks are compressed at once. The cap bounds memory.
func workers() int { return min(runtime.GOMAXPROCS(0), 8) }

// Write streams files to w and returns the manifest of what is below the root.
func Write(ctx context.Context, w io.Writer, spec Spec, files []File) (Manifest, error) {
	files = sorted(files)
	if err := checkNames(files); err != nil {
		return nil, err
	}
	if spec.Format == recipe.Zip {
		return writeZip(ctx, w, spec, files)
	}
	z, err := compressor(spec.Format, w)
	if err != nil {
		return nil, err
	}
	t := tarWriter{out: tar.NewWriter(z), spec: spec, manifest: Manifest{}, buffer: make([]byte, 128<<10)}
	if err := t.writeAll(ctx, files); err != nil {
		_ = z.Close()
		return nil, err
	}
	return t.manifest, z.Close()
}

type tarWriter struct {
	out      *tar.Writer
	spec     Spec
	manifest Manifest
	buffer   []byte
}

func (t *tarWriter) writeAll(ctx context.Context, files []File) error {
	if t.spec.Root != "" {
		if err := t.header(tar.TypeDir, File{Mode: 0o755}, 0); err != nil {
			return err
		}
	}
	for _, f := range files {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.write(f); err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
	}
	return t.out.Close()
}

// header uses GNU's format, which keeps names as bytes. In a PAX header they
// are text, which tar converts to the locale of whoever unpacks.
func (t *tarWriter) header(kind byte, f File, size int64) error {
	return t.out.WriteHeader(&tar.Header{
		Format: tar.FormatGNU, Typeflag: kind, Name: t.spec.name(f.Path), Linkname: f.Target,
		Mode: int64(f.Mode.Perm()), Size: size, ModTime: t.spec.Time, Uname: "root", Gname: "root",
	})
}

func (t *tarWriter) directory(name string) error {
	if _, written := t.manifest[name]; written || name == "." {
		return nil
	}
	if err := t.directory(path.Dir(name)); err != nil {
		return err
	}
	t.manifest[name] = dirNode
	return t.header(tar.TypeDir, File{Path: name + "/", Mode: 0o755}, 0)
}

func (t *tarWriter) write(f File) error {
	if f.Mode.IsDir() {
		return t.directory(f.Path)
	}
	if err := t.directory(path.Dir(f.Path)); err != nil {
		return err
	}
	if f.IsLink() {
		t.manifest[f.Path] = linkNode(f.Target)
		return t.header(tar.TypeSymlink, f, 0)
	}
	content, size, err := f.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if err := t.header(tar.TypeReg, f, size); err != nil {
		return err
	}
	t.manifest[f.Path], err = copyFile(t.out, content,
		Node{Mode: f.Mode, Size: size, Time: t.spec.Time.Unix()}, t.buffer)
	return err
}

var errSizeChanged = errors.New("its size changed while it was read")

// copyFile copies node.Size bytes and returns node with their hash.
func copyFile(w io.Writer, content io.Reader, node Node, buffer []byte) (Node, error) {
	hash := sha256.New()
	n, err := io.CopyBuffer(io.MultiWriter(w, hash), io.LimitReader(content, node.Size), buffer)
	if err == nil && n != node.Size {
		err = errSizeChanged
	}
	hash.Sum(node.Hash[:0])
	node.Mode = plainMode(node.Mode)
	return node, err
}

// plainMode keeps of a file's permissions only whether it is executable.
func plainMode(mode fs.FileMode) fs.FileMode {
	if mode&0o111 != 0 {
		return 0o755
	}
	return 0o644
}
