package archive

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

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
	e, err := zippedEntry(f)
	if err != nil {
		return err
	} else if !e.Mode.IsRegular() {
		return visit(e)
	}
	content, err := f.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	counted := &io.LimitedReader{R: content, N: e.Size}
	e.Content = counted
	if err := visit(e); err != nil || counted.N > 0 {
		return err
	}
	// The checksum is compared only by a read past the end.
	if _, err := content.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		return fmt.Errorf("its member %.200q: %w", f.Name, cmp.Or(err, zip.ErrFormat))
	}
	return nil
}

// zippedEntry describes a member, but for a file's content.
func zippedEntry(f *zip.File) (Entry, error) {
	e := Entry{Path: f.Name, Time: f.Modified.Unix()}
	// unzip knows Unix times, but not the NTFS ones that Go reads too.
	if !hasUnixTime(extraFields(f)) {
		e.Time = f.ModTime().Unix() // This is the DOS time, read as UTC.
	}
	switch mode := f.Mode(); {
	case mode.IsDir():
		e.Mode = fs.ModeDir | 0o755
	case mode&fs.ModeSymlink != 0:
		content, err := f.Open()
		if err != nil {
			return e, err
		}
		defer content.Close()
		target, err := io.ReadAll(io.LimitReader(content, maxName))
		e.Mode, e.Target = fs.ModeSymlink|0o777, string(target)
		return e, err
	default:
		e.Mode, e.Size = plainMode(mode), int64(f.UncompressedSize64)
	}
	return e, nil
}

// The kinds of a member's extra fields.
const (
	extraZip64, extraNTFS           = 0x0001, 0x000a
	extraUnixTime, extraOldUnix     = 0x5455, 0x5855
	extraUnixOwner, extraUnixOwner2 = 0x7855, 0x7875
)

func extraFields(f *zip.File) (kinds []uint16) {
	for rest := f.Extra; len(rest) >= 4; {
		kinds = append(kinds, binary.LittleEndian.Uint16(rest))
		rest = rest[min(len(rest), 4+int(binary.LittleEndian.Uint16(rest[2:]))):]
	}
	return kinds
}

func hasUnixTime(kinds []uint16) bool {
	return slices.Contains(kinds, extraUnixTime) || slices.Contains(kinds, extraOldUnix)
}

// Zip is an archive that someone else made, open for reading its files in any order.
type Zip struct {
	io.Closer
	// Names are the members', as they are stored and in their order.
	Names []string
	// Files has the last member of each name, as unzip leaves it.
	Files []File
	// Newest is the latest time that a member carries.
	Newest time.Time
	// Renamed lists the files whose stored names are not UTF-8, and so had to be converted.
	Renamed []string
	// Plain is set if unzip gives every member the name, the time and the mode that Scan does.
	Plain bool
}

// OpenZip makes the checks that unpacking would, with the usual Room. It reads no file's content.
func OpenZip(file string) (*Zip, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, err
	}
	r, err := zip.OpenReader(file)
	if err != nil {
		return nil, errors.New("it is no zip archive, or is cut short")
	}
	z := &Zip{Closer: r, Plain: startsWithMember(file, r.File)}
	if err := z.list(r.File, Room(info.Size())); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return z, nil
}

// startsWithMember reports whether nothing stands before the first member. unzip fails over such bytes.
func startsWithMember(file string, members []*zip.File) bool {
	f, err := os.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	var header [30]byte
	if _, err := f.ReadAt(header[:], 0); err != nil || len(members) == 0 || string(header[:4]) != "PK\x03\x04" {
		return false
	}
	name, extra := binary.LittleEndian.Uint16(header[26:]), binary.LittleEndian.Uint16(header[28:])
	content, err := members[0].DataOffset()
	return err == nil && content == int64(len(header))+int64(name)+int64(extra)
}

func (z *Zip) list(members []*zip.File, room int64) error {
	var seen tally
	at := map[string]int{}
	for _, member := range members {
		e, err := zippedEntry(member)
		if err := cmp.Or(err, seen.admit(&e), checkReadable(member)); err != nil {
			return err
		} else if seen.unpacked > room {
			return fmt.Errorf("%w of %d bytes", ErrTooLarge, room)
		}
		z.Names, z.Plain = append(z.Names, member.Name), z.Plain && isPlain(member)
		if when := time.Unix(e.Time, 0).UTC(); when.After(z.Newest) {
			z.Newest = when
		}
		f := File{Path: inUTF8(e.Path, member), Mode: e.Mode, Target: e.Target}
		if f.Path != e.Path {
			z.Renamed = append(z.Renamed, f.Path)
		}
		f.Open = func() (io.ReadCloser, int64, error) {
			content, err := member.Open()
			return content, e.Size, err
		}
		if i, again := at[f.Path]; !again {
			at[f.Path], z.Files = len(z.Files), append(z.Files, f)
		} else if z.Files[i].Mode.Type() == f.Mode.Type() {
			z.Files[i] = f
		} else {
			return fmt.Errorf("it has %q twice, as different kinds of file", f.Path)
		}
	}
	return nil
}

func checkReadable(f *zip.File) error {
	const encrypted = 1
	if f.Flags&encrypted != 0 || f.Method != zip.Store && f.Method != zip.Deflate {
		return fmt.Errorf("its member %.200q is encrypted, or is compressed by another method than deflate", f.Name)
	}
	return nil
}

// The systems that a member may say it was made on.
const madeOnDOS, madeOnUnix = 0, 3

// inUTF8 converts a name from the code page that its system used most.
func inUTF8(name string, f *zip.File) string {
	if utf8.ValidString(name) {
		return name
	}
	page := charmap.CodePage850
	if f.CreatorVersion>>8 == madeOnUnix {
		page = charmap.Windows1252
	}
	converted, _ := page.NewDecoder().String(name) // Every byte decodes to something.
	return converted
}

// isPlain allows only what is known to be read alike. Names outside ASCII are left to Portable.
func isPlain(f *zip.File) bool {
	system, mode, kinds := f.CreatorVersion>>8, f.ExternalAttrs>>16, extraFields(f)
	known := []uint16{extraZip64, extraUnixTime, extraOldUnix, extraUnixOwner, extraUnixOwner2}
	if !hasUnixTime(kinds) {
		known = append(known, extraNTFS)
	}
	var roundTrip zip.FileHeader
	roundTrip.SetModTime(f.ModTime())
	//nolint:staticcheck // Only these fields have the DOS time as it was stored.
	isSoundTime := roundTrip.ModifiedDate == f.ModifiedDate && roundTrip.ModifiedTime == f.ModifiedTime
	isDir := strings.HasSuffix(f.Name, "/")
	return !strings.Contains(f.Name, `\`) && path.Clean(f.Name) == strings.TrimSuffix(f.Name, "/") &&
		!slices.ContainsFunc(kinds, func(kind uint16) bool { return !slices.Contains(known, kind) }) &&
		isSoundTime && f.Modified.Year() >= 1970 && f.Modified.Year() < 2038 && isDir == f.Mode().IsDir() &&
		(system == madeOnUnix && (mode&0o400 != 0 && !isDir || mode&0o700 == 0o700) ||
			system == madeOnDOS && (isDir || mode&0o111 == 0))
}
