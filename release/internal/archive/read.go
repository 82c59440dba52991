package archive

import (
	"archive/tar"
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
)

// Limits on what one archive may unpack to.
const (
	MaxEntries  = 2_000_000
	MaxUnpacked = 64 << 30
	maxName     = 4096
)

// Entry is a member of an archive that is being read.
type Entry struct {
	// Path is clean and stays below the root, which is ".".
	Path   string
	Mode   fs.FileMode
	Size   int64
	Time   int64
	Target string
	// SameAs is, for a hard link, the path of the earlier entry.
	SameAs string
	// Content is good until the next entry.
	Content io.Reader
}

// The usual cap on what is unpacked: this many times the download, within these bounds.
const (
	maxRatio = 200
	minRoom  = 256 << 20
	MaxRoom  = 8 << 30
)

// Room is how many bytes a download of some size may unpack to, unless the user allows more.
func Room(size int64) int64 { return min(max(min(size, MaxRoom)*maxRatio, minRoom), MaxRoom) }

// tally counts the members of one archive.
type tally struct{ entries, unpacked int64 }

// admit refuses a member that is over a limit or outside the archive, and cleans its paths.
func (t *tally) admit(e *Entry) error {
	t.entries++
	if e.Size < 0 || e.Size > MaxUnpacked-t.unpacked || t.entries > MaxEntries {
		return fmt.Errorf("it unpacks to more than the limit of %d files or %d GiB", MaxEntries, MaxUnpacked>>30)
	}
	t.unpacked += e.Size
	for _, name := range []string{e.Path, e.SameAs} {
		if path.IsAbs(name) || slices.Contains(strings.Split(name, "/"), "..") || len(name) > maxName {
			return fmt.Errorf("its member %.200q is outside the archive, or its name is too long", name)
		}
	}
	if e.Path = path.Clean(e.Path); e.SameAs != "" {
		e.SameAs = path.Clean(e.SameAs)
	}
	return nil
}

// Walk calls visit for each member of the archive at a path.
func Walk(file string, format recipe.Format, visit func(Entry) error) error {
	var seen tally
	checked := func(e Entry) error {
		if err := seen.admit(&e); err != nil {
			return err
		}
		return visit(e)
	}
	switch format {
	case recipe.Zip:
		return walkZip(file, checked)
	case rpm:
		return walkRPM(file, checked)
	case cab:
		return walkCabinet(file, checked)
	}
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	if format == deb {
		return walkDeb(bufio.NewReader(f), checked)
	}
	return walkTarball(f, format, checked)
}

func walkTarball(r io.Reader, format recipe.Format, visit func(Entry) error) error {
	z, err := decompressor(format, bufio.NewReaderSize(r, 64<<10))
	if err != nil {
		return err
	}
	defer z.Close()
	return walkTar(tar.NewReader(z), visit)
}

func walkTar(r *tar.Reader, visit func(Entry) error) error {
	for {
		h, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		e := Entry{Path: h.Name, Time: h.ModTime.Unix()}
		switch h.Typeflag {
		case tar.TypeXGlobalHeader:
			continue
		case tar.TypeDir:
			e.Mode = fs.ModeDir | 0o755
		case tar.TypeSymlink:
			e.Mode, e.Target = fs.ModeSymlink|0o777, h.Linkname
		case tar.TypeLink:
			e.SameAs = h.Linkname
		case tar.TypeReg, tar.TypeGNUSparse:
			e.Mode, e.Size, e.Content = plainMode(fs.FileMode(h.Mode)), h.Size, r
		default:
			return fmt.Errorf("its member %q is not a file, directory or link", h.Name)
		}
		if err := visit(e); err != nil {
			return err
		}
	}
}
