package archive

import (
	"compress/bzip2"
	"fmt"
	"io"
	"strings"
	"time"

	bzip2writer "github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/klauspost/pgzip"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

var mimeTypes = map[recipe.Format]string{
	recipe.TarGz:  "application/x-compressed-tar",
	recipe.TarBz2: "application/x-bzip-compressed-tar",
	recipe.TarXz:  "application/x-xz-compressed-tar",
	recipe.TarZst: "application/x-zstd-compressed-tar",
	recipe.Zip:    "application/zip",
	plainTar:      "application/x-tar", tarLzma: "application/x-lzma-compressed-tar",
	deb: "application/x-deb", rpm: "application/x-rpm", cab: "application/vnd.ms-cab-compressed",
}

// MIMEType is the type that a feed gives for a format.
func MIMEType(format recipe.Format) string { return mimeTypes[format] }

// FormatOf finds a format from a feed's type attribute or, without one, from a file's name.
func FormatOf(mimeType, name string) (recipe.Format, bool) {
	name = strings.ToLower(name)
	for short, long := range map[string]string{
		".tgz": ".tar.gz", ".tbz": ".tar.bz2", ".txz": ".tar.xz", ".tlz": ".tar.lzma", ".xo": ".zip",
	} {
		if base, ok := strings.CutSuffix(name, short); ok {
			name = base + long
		}
	}
	for format, known := range mimeTypes {
		if mimeType == known || mimeType == "" && strings.HasSuffix(name, "."+string(format)) {
			return format, true
		}
	}
	return "", false
}

var (
	// plainRoot is what Zero Install accepts as an extract attribute in every format.
	plainRoot = lazy.Regexp(`^[a-zA-Z0-9][-_a-zA-Z0-9.]*$`)
	// unzipChanges finds names that unzip rewrites: outside printable ASCII in
	// some locales, and with what looks like a VMS version in all.
	unzipChanges = lazy.Regexp(`[^ -~]|;\d*$`)
)

// Portable reports whether every Zero Install client, in every locale, unpacks
// such an archive to the same tree. Version 2.18 does not know Zstandard.
func Portable(format recipe.Format, root string, files []File) bool {
	for _, f := range files {
		if format == recipe.Zip && unzipChanges().MatchString(f.Path) {
			return false
		}
	}
	return (root == "" || plainRoot().MatchString(root)) && format != recipe.TarZst
}

// deflateLevel comes within 4% of the size that gzip gives. The next takes nearly twice the time.
const deflateLevel = 6

func compressor(format recipe.Format, w io.Writer) (io.WriteCloser, error) {
	switch format {
	case recipe.TarGz:
		z, err := pgzip.NewWriterLevel(w, deflateLevel)
		if err != nil {
			return nil, err
		}
		z.ModTime = time.Unix(0, 0)
		// The block size decides the output. The number in flight decides only speed and memory.
		return z, z.SetConcurrency(512<<10, 2*workers()+2)
	case recipe.TarBz2:
		return bzip2writer.NewWriter(w, &bzip2writer.WriterConfig{Level: bzip2writer.BestCompression})
	case recipe.TarXz:
		return xz.NewWriter(w)
	case recipe.TarZst:
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithEncoderConcurrency(1))
	default:
		return nil, fmt.Errorf("%s is not a kind of tarball", format)
	}
}

func decompressor(format recipe.Format, r io.Reader) (io.ReadCloser, error) {
	switch format {
	case recipe.TarGz:
		return gzip.NewReader(r)
	case recipe.TarBz2:
		return io.NopCloser(bzip2.NewReader(r)), nil
	case recipe.TarXz:
		z, err := xz.NewReader(r)
		return io.NopCloser(z), err
	case plainTar:
		return io.NopCloser(r), nil
	case tarLzma:
		z, err := lzma.ReaderConfig{DictCap: 256 << 20}.NewReader(r)
		return io.NopCloser(z), err
	case recipe.TarZst:
		z, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(256<<20))
		if err != nil {
			return nil, err
		}
		return z.IOReadCloser(), nil
	default:
		return nil, fmt.Errorf("%s is not a kind of tarball", format)
	}
}
