package fetch

import (
	"path"
	"strings"

	"git-sweets/release/internal/lazy"
)

// hostedAddress matches a URL or scp's form, and has the host and the path.
var hostedAddress = lazy.Regexp(`^(?:[\w+]+://)?(?:[^/]*@)?([^/:]{2,}(?::\d+)?)[:/]/?(.*?)(?:\.git)?/*$`)

// PlainAddress is the same for the usual spellings of one repository's address.
func PlainAddress(address string) string {
	local := strings.TrimPrefix(address, "file://")
	before, _, colon := strings.Cut(local, ":")
	if match := hostedAddress().FindStringSubmatch(local); match != nil && colon && !strings.Contains(before, "/") {
		return strings.ToLower(match[1]) + "/" + match[2]
	}
	return path.Clean(local)
}
