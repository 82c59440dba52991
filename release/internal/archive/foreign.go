package archive

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// The formats that other publishers' feeds may name, and that are only read.
const (
	plainTar recipe.Format = "tar"
	tarLzma  recipe.Format = "tar.lzma"
	deb      recipe.Format = "deb"
	rpm      recipe.Format = "rpm"
	cab      recipe.Format = "cab"
)

// IsPackage reports whether a format is an installer's, and so never holds source.
func IsPackage(format recipe.Format) bool { return format == deb || format == rpm || format == cab }

// walkDeb reads the data.tar member of an ar archive.
func walkDeb(r *bufio.Reader, visit func(Entry) error) error {
	header := make([]byte, 60)
	if _, err := io.ReadFull(r, header[:8]); err != nil || string(header[:8]) != "!<arch>\n" {
		return errors.New("it is not a Debian package")
	}
	for {
		if _, err := io.ReadFull(r, header); err != nil {
			return errors.New("the Debian package has no data.tar")
		}
		name := strings.TrimRight(string(header[:16]), "/ ")
		size, err := strconv.ParseUint(strings.TrimSpace(string(header[48:58])), 10, 63)
		if err != nil {
			return err
		}
		if format, known := FormatOf("", name); known && strings.HasPrefix(name, "data.tar") {
			return walkTarball(io.LimitReader(r, int64(size)), format, visit)
		}
		if _, err := io.CopyN(io.Discard, r, int64(size+size%2)); err != nil {
			return err
		}
	}
}

// helper prepares the program that reads a rare format. Its input is a file's absolute path.
func helper(name string, file string, args ...string) (*exec.Cmd, error) {
	if _, err := exec.LookPath(name); err != nil {
		return nil, fmt.Errorf("it needs the program %s, which is not installed", name)
	}
	file, err := filepath.Abs(file)
	cmd := exec.Command(name, append(args, file)...)
	cmd.Env = append(os.Environ(), "TZ=GMT")
	return cmd, err
}

// startHelper starts a helper, and returns its output.
func startHelper(name string, file string, args ...string) (*exec.Cmd, io.ReadCloser, error) {
	cmd, err := helper(name, file, args...)
	if err != nil {
		return nil, nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, nil, err
	}
	return cmd, out, cmd.Start()
}

// walkRPM reads rpm2cpio's output itself, so that no other program writes a file.
func walkRPM(file string, visit func(Entry) error) error {
	cmd, out, err := startHelper("rpm2cpio", file)
	if err != nil {
		return err
	}
	err = walkCpio(bufio.NewReader(out), visit)
	_ = cmd.Process.Kill()
	_ = cmd.Wait() // The archive's trailer shows that all of it came.
	return err
}

// walkCpio reads the "newc" form: thirteen hexadecimal numbers, a name and the data, each padded to four bytes.
func walkCpio(r *bufio.Reader, visit func(Entry) error) error {
	const inode, mode, links, mtime, size, nameSize = 0, 1, 4, 5, 6, 11
	// Of hard links, only the last has the data.
	waiting := map[int64][]Entry{}
	for count := 0; count <= MaxEntries; count++ {
		header := make([]byte, 110)
		if _, err := io.ReadFull(r, header); err != nil || !bytes.HasPrefix(header, []byte("07070")) {
			return errors.New("it is not an RPM package, or it is cut short")
		}
		field := func(i int) int64 {
			// A malformed number needs no error: the digest check fails.
			n, _ := strconv.ParseUint(string(header[6+8*i:][:8]), 16, 32)
			return int64(n)
		}
		name := make([]byte, (min(field(nameSize), maxName)+110+3)&^3-110)
		if _, err := io.ReadFull(r, name); err != nil {
			return err
		}
		content := &io.LimitedReader{R: r, N: field(size)}
		e := Entry{
			Path: strings.Trim(string(name), "/\x00"), Mode: plainMode(fs.FileMode(field(mode))),
			Size: field(size), Time: field(mtime), Content: content,
		}
		var entries []Entry
		switch kind := field(mode) &^ 0o7777; {
		case e.Path == "TRAILER!!!":
			return visitAll(slices.Concat(slices.Collect(maps.Values(waiting))...), visit)
		case kind == 0o040000:
			entries = []Entry{{Path: e.Path, Mode: fs.ModeDir | 0o755}}
		case kind == 0o120000:
			target, _ := io.ReadAll(io.LimitReader(content, maxName))
			entries = []Entry{{Path: e.Path, Mode: fs.ModeSymlink | 0o777, Target: string(target)}}
		case kind != 0o100000:
			return fmt.Errorf("its member %q is not a file, directory or link", e.Path)
		case field(links) > 1 && e.Size == 0:
			waiting[field(inode)] = append(waiting[field(inode)], e)
		default:
			entries = []Entry{e}
			for _, link := range waiting[field(inode)] {
				entries = append(entries, Entry{Path: link.Path, SameAs: e.Path})
			}
			delete(waiting, field(inode))
		}
		if err := visitAll(entries, visit); err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, r, content.N+(-field(size)&3)); err != nil {
			return err
		}
	}
	return fmt.Errorf("it has more than the limit of %d files", MaxEntries)
}

func visitAll(entries []Entry, visit func(Entry) error) error {
	for _, e := range entries {
		if err := visit(e); err != nil {
			return err
		}
	}
	return nil
}

var cabinetLine = lazy.Regexp(`(?m)^ *(\d+) \| (\d\d\.\d\d\.\d{4} \d\d:\d\d:\d\d) \| (.*)$`)

// walkCabinet cuts cabextract's one stream of all the files by its listing, so that it writes none itself.
func walkCabinet(file string, visit func(Entry) error) error {
	list, err := helper("cabextract", file, "--single", "--list")
	if err != nil {
		return err
	}
	listing, err := list.Output()
	if err != nil {
		return errors.New("it is not a cabinet file")
	}
	cmd, out, err := startHelper("cabextract", file, "--single", "--quiet", "--pipe")
	if err != nil {
		return err
	}
	for _, m := range cabinetLine().FindAllStringSubmatch(string(listing), -1) {
		size, _ := strconv.ParseInt(m[1], 10, 64) // A malformed number needs no error: the digest check fails.
		when, _ := time.Parse("02.01.2006 15:04:05", m[2])
		content := io.LimitReader(out, size)
		if err = visit(Entry{Path: m[3], Mode: 0o644, Size: size, Time: when.Unix(), Content: content}); err != nil {
			break
		}
		_, _ = io.Copy(io.Discard, content)
	}
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	return err
}
