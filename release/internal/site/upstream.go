package site

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path"
	"strings"
)

const (
	// UpstreamDir holds, in a mirror, each file as its publisher serves it.
	UpstreamDir = "upstream"
	// PartialFile marks a mirror that leaves out some versions on purpose.
	PartialFile = UpstreamDir + "/partial"
	// FilledFile marks a bundle's or a git mirror's copy of a site, which has the files of its store here.
	FilledFile = UpstreamDir + "/filled"
)

// UpstreamPath is where a mirror keeps the file at an address: in a directory
// named by the host and a hash of the rest, so that no address can reach
// another's place. A name that is not plain gets a directory of its own.
func UpstreamPath(address string) string {
	_, rest, _ := strings.Cut(address, "://")
	plain, _, _ := strings.Cut(rest, "?")
	dir, name := path.Split(plain)
	host, _, _ := strings.Cut(plain, "/")
	safe := strings.TrimLeft(notInPath().ReplaceAllString(name, "_"), ".")
	if safe != name || plain != rest || safe == "" || len(safe) > 200 {
		dir, safe = rest, "_"+safe[max(0, len(safe)-200):]
	}
	hash := sha256.Sum256([]byte(dir))
	return fmt.Sprintf("%s/%.100s-%x/%s", UpstreamDir, notInPath().ReplaceAllString(host, "_"), hash[:8], safe)
}

// Find returns the path at which a copy of the site at home, or a mirror of it,
// would have the file at an address.
func Find(site fs.FS, home Address, address string) (string, bool) {
	if Has(site, UpstreamPath(address)) {
		return UpstreamPath(address), true
	}
	return home.Path(address)
}

// IsPartial reports whether a site is a mirror that leaves out some versions.
func IsPartial(site fs.FS) bool {
	_, err := ReadFile(site, PartialFile, 1<<10)
	return err == nil
}

// Has reports whether a site has a file. It is false for one that can only be read, as on the web.
func Has(site fs.FS, name string) bool {
	statable, ok := site.(fs.StatFS)
	if !ok {
		return false
	}
	_, err := statable.Stat(name)
	return err == nil
}
