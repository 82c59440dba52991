// Package site lays out and edits the branch that is published:
//
//	CONTEXT.xml                  a project's signed feed
//	KEYID.gpg                    a public key, beside every feed it signs
//	archives/CONTEXT/VERSION/    archives, SHA256SUMS and SHA256SUMS.asc
//	icons/CONTEXT.svg            the feed's icon
//	packages/NAME.xml            signed feeds that stand for distribution packages
//	catalog.xml, index.html      every project; projects/CONTEXT.html and releases.atom beside them
//	upstream/                    in a mirror, each file as its publisher serves it
//	CONTEXT.flatpakref           and flatpak/CONTEXT/, the OSTree repository that it names
//	moved/ADDRESS/               feeds for the addresses that the site had before
//	.gitattributes, .nojekyll    so that no checkout or host rewrites a signed byte
//
// Anything else on the branch is left alone.
package site

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"git-sweets/recipe"
)

// The checksum list of a version's directory, and its signature.
const (
	SumsFile      = "SHA256SUMS"
	SumsSignature = "SHA256SUMS.asc"
)

// FeedPath is where a project's feed is.
func FeedPath(context string) string { return context + ".xml" }

// IsFeedPath reports whether a project's feed could be at a path.
func IsFeedPath(name string) bool {
	context, ok := strings.CutSuffix(name, ".xml")
	return ok && recipe.CheckContext(context) == nil
}

const packagesDir = "packages/"

// PackagePath is where the feed for a distribution package is.
func PackagePath(name string) string { return packagesDir + name + ".xml" }

// VersionDir holds a version's files.
func VersionDir(context, version string) string { return path.Join("archives", context, version) }

// IconPath is where a project's icon is, given its extension.
func IconPath(context, extension string) string { return "icons/" + context + extension }

// BelongsTo reports whether a path is among those that the layout gives the project whose feed is at feedPath.
func BelongsTo(feedPath, name string) bool {
	context := strings.TrimSuffix(feedPath, ".xml")
	return IsFeedPath(feedPath) && !strings.Contains(strings.ToLower(name), "/.git") &&
		(name == IconPath(context, path.Ext(name)) || path.Dir(path.Dir(name)) == VersionDir(context, "") ||
			name == FlatpakRefPath(context) || strings.HasPrefix(name, FlatpakDir(context)))
}

// IsIcon reports whether an address is among the icons of the site at home.
func IsIcon(home Address, address string) bool {
	name, ok := home.Path(address)
	return ok && name == IconPath(path.Base(name), "")
}

// KeyPath is where the client looks for the key that signed a feed.
func KeyPath(feedPath, keyID string) string { return path.Join(path.Dir(feedPath), keyID+".gpg") }

// Address is the URL that a site is served at. It ends in a slash.
type Address string

// ParseAddress reads the url setting.
func ParseAddress(text string) (Address, error) {
	u, err := url.Parse(text)
	if err != nil || !recipe.IsWebURL(text) || u.User != nil || strings.ContainsAny(text, "?#") {
		return "", fmt.Errorf("%q is not a site's address: that is an http or https URL with no password, query or fragment", text)
	}
	return Address(strings.TrimRight(u.String(), "/") + "/"), nil
}

// AddressOf is the site that a project feed's uri is on.
func AddressOf(uri string) Address { return Address(uri[:strings.LastIndexByte(uri, '/')+1]) }

// URL is the address of a file on the site.
func (a Address) URL(name string) string {
	segments := strings.Split(name, "/")
	for i, segment := range segments {
		segments[i] = url.PathEscape(segment)
	}
	return string(a) + strings.Join(segments, "/")
}

// Path is the reverse of URL. It reports false for an address that is not on the site.
func (a Address) Path(address string) (string, bool) {
	escaped, ok := strings.CutPrefix(address, string(a))
	name, err := url.PathUnescape(escaped)
	return name, ok && a != "" && err == nil && fs.ValidPath(name)
}

// ReadFile reads a file of a site, refusing more than limit bytes.
func ReadFile(site fs.FS, name string, limit int64) ([]byte, error) {
	f, err := site.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return readAll(f, name, limit)
}

func readAll(f io.Reader, name string, limit int64) ([]byte, error) {
	var content bytes.Buffer
	if file, ok := f.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			content.Grow(int(min(info.Size(), limit)) + bytes.MinRead)
		}
	}
	_, err := content.ReadFrom(io.LimitReader(f, limit+1))
	data := content.Bytes()
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", name, limit)
	}
	return data, err
}
