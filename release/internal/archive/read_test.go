package archive

import (
	"bufio"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"git-sweets/recipe"
)

var sample = []File{
	Data("a/b", []byte("text")), {Path: "l", Mode: fs.ModeSymlink | 0o777, Target: "../outside"}, Data("m/c", nil),
}

func written(f *testing.F, format recipe.Format) []byte {
	var out bytes.Buffer
	if _, err := Write(f.Context(), &out, Spec{Format: format, Time: time.Unix(1e9, 0)}, sample); err != nil {
		f.Fatal(err)
	}
	return out.Bytes()
}

// FuzzUnpack expects that no archive writes outside its target.
func FuzzUnpack(f *testing.F) {
	formats := []recipe.Format{recipe.TarGz, recipe.TarBz2, recipe.TarXz, recipe.TarZst, recipe.Zip, plainTar, deb}
	for i, format := range formats[:5] {
		f.Add(byte(i), written(f, format))
	}
	var tarball bytes.Buffer
	z, err := decompressor(recipe.TarGz, bytes.NewReader(written(f, recipe.TarGz)))
	if err == nil {
		_, err = tarball.ReadFrom(z)
	}
	if err != nil {
		f.Fatal(err)
	}
	f.Add(byte(5), tarball.Bytes())
	f.Add(byte(6), fmt.Appendf(nil, "!<arch>\n%-48s%-10d`\n%s", "data.tar", tarball.Len(), &tarball))
	f.Fuzz(func(t *testing.T, kind byte, data []byte) {
		dir := t.TempDir()
		file, outside := filepath.Join(dir, "archive"), filepath.Join(dir, "outside")
		target, err := NewTarget(filepath.Join(dir, "target"))
		if err != nil || os.WriteFile(file, data, 0o600) != nil || os.Mkdir(outside, 0o700) != nil {
			t.Fatal("cannot set up", err)
		}
		defer target.Close()
		target.Room = 1 << 20
		_ = target.Unpack(t.Context(), file, formats[int(kind)%len(formats)], "", "")
		beside, _ := os.ReadDir(dir)
		if escaped, _ := os.ReadDir(outside); len(beside) != 3 || len(escaped) > 0 {
			t.Fatalf("it wrote %v and %v", beside, escaped)
		}
	})
}

// FuzzCpio expects that a member's content is never longer than its size says.
func FuzzCpio(f *testing.F) {
	member := func(mode, size int, name, rest string) string {
		return fmt.Sprintf("070701%08x%08x%016x%08x%08x%08x%032x%08x%08x%s\x00%s", 1,
			mode, 0, 1, 0, size, 0, len(name)+1, 0, name, rest)
	}
	f.Add([]byte(member(0o100644, 4, "a", "text") + member(0o120777, 1, "l", "a\x00\x00\x00") +
		member(0, 0, "TRAILER!!!", "\x00\x00\x00")))
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = walkCpio(bufio.NewReader(bytes.NewReader(data)), func(e Entry) error {
			var content bytes.Buffer
			if e.Content != nil {
				_, _ = content.ReadFrom(e.Content)
			}
			if int64(content.Len()) > e.Size {
				t.Fatalf("%+v has %d bytes", e, content.Len())
			}
			return nil
		})
	})
}
