package archive

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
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

// Walk calls visit for each member of the archive at a path.
func Walk(file string, format recipe.Format, visit func(Entry) error) error {
	entries, unpacked := 0, int64(0)
	checked := func(e Entry) error {
		entries++
		if e.Size < 0 || e.Size > MaxUnpacked-unpacked || entries > MaxEntries {
			return fmt.Errorf("it unpacks to more than the limit of %d files or %d GiB", MaxEntries, MaxUnpacked>>30)
		}
		unpacked += e.Size
		for _, name := range []string{e.Path, e.SameAs} {
			if path.IsAbs(name) || slices.Contains(strings.Split(name, "/"), "..") || len(name) > maxName {
				return fmt.Errorf("its member %.200q is outside the archive, or its name is too long", name)
			}
		}
		if e.Path = path.Clean(e.Path); e.SameAs != "" {
			e.SameAs = path.Clean(e.SameAs)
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

func walkZip(file string, visit func(Entry) error) error {
	r, err := zip.OpenReader(file)
	if err != nil {
		return err
	}
	defer r.Close()
	for _, f := range r.File {
		if err := visitZipped(f, visit); err != nil {
			return err
		}
	}
	return nil
}

func visitZipped(f *zip.File, visit func(Entry) error) error {
	e := Entry{Path: f.Name, Time: f.Modified.Unix()}
	// unzip knows Unix times, but not the NTFS ones that Go reads too.
	if !bytes.Contains(f.Extra, []byte("UT")) && !bytes.Contains(f.Extra, []byte("UX")) {
		e.Time = f.ModTime().Unix() // This is the DOS time, read as UTC.
	}
	content, err := f.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	switch mode := f.Mode(); {
	case mode.IsDir():
		e.Mode = fs.ModeDir | 0o755
	case mode&fs.ModeSymlink != 0:
		target, err := io.ReadAll(io.LimitReader(content, maxName))
		if err != nil {
			return err
		}
		e.Mode, e.Target = fs.ModeSymlink|0o777, string(target)
	default:
		e.Mode, e.Size, e.Content = plainMode(mode), int64(f.UncompressedSize64), content
	}
	return visit(e)
}
