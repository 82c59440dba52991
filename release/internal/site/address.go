package site

import (
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"git-sweets/recipe"
)

// Address is the URL that a site is served at. It ends in a slash.
type Address string

// ParseAddress reads the url setting.
func ParseAddress(text string) (Address, error) {
	u, err := url.Parse(text)
	if err != nil || !recipe.IsWebURL(text) || u.User != nil || strings.ContainsAny(text, "?#") {
		return "", fmt.Errorf(
			"%q is not a site's address: that is an http or https URL with no password, query or fragment", text)
	}
	return Address(strings.TrimRight(u.String(), "/") + "/"), nil
}

// AddressOf is the site that a project feed's uri is on.
func AddressOf(uri string) Address { return Address(uri[:strings.LastIndexByte(uri, '/')+1]) }

// NameOf is a project feed's path on that site, or "" if its uri gives none.
func NameOf(uri string) string {
	if name, ok := AddressOf(uri).Path(uri); ok {
		return name
	}
	return ""
}

// ContextOf is the id of the project whose feed has a uri.
func ContextOf(uri string) string { return strings.TrimSuffix(NameOf(uri), ".xml") }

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
