package site

import (
	"cmp"
	"path"
	"strings"
)

// contentTypes does not depend on the machine's tables.
var contentTypes = map[string]string{
	".xml": "application/xml", ".html": "text/html; charset=utf-8",
	".txt": "text/plain; charset=utf-8", ".sh": "text/plain; charset=utf-8", "": "text/plain; charset=utf-8",
	".atom": "application/atom+xml", ".flatpakref": "application/vnd.flatpak.ref", ".tgz": "application/gzip",
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".json": "application/json",
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".ico": "image/vnd.microsoft.icon",
	".gpg": "application/pgp-keys", ".asc": "application/pgp-signature", ".xo": "application/vnd.olpc-sugar",
	".gz": "application/gzip", ".bz2": "application/x-bzip2", ".xz": "application/x-xz",
	".zst": "application/zstd", ".zip": "application/zip",
}

// ContentType is what a file is served as.
func ContentType(name string) string {
	return cmp.Or(contentTypes[strings.ToLower(path.Ext(name))], "application/octet-stream")
}
