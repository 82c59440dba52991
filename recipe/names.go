package recipe

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"
)

// CheckContext explains why a name cannot stand for a project on a site, if it cannot.
func CheckContext(name string) error {
	unsafe := func(c rune) bool {
		return !unicode.IsGraphic(c) || unicode.IsSpace(c) || strings.ContainsRune(`/\:*?"<>|`, c)
	}
	switch {
	case name == "":
		return errors.New("the id is empty")
	case len(name) > 200:
		return errors.New("the id is longer than 200 bytes")
	case strings.ContainsFunc(name, unsafe) || name[0] == '.' || name[0] == '-':
		return fmt.Errorf("the id %q cannot be a file name: use letters, "+
			"digits and . _ + -, with a letter or digit first", name)
	case strings.EqualFold(name, "catalog"):
		return errors.New(`the id "catalog" is taken by the site's list of projects`)
	}
	return nil
}

// insidePath cleans a relative path, and reports whether it stays below its root.
func insidePath(name string) (string, bool) {
	name = path.Clean(name)
	return name, !path.IsAbs(name) && name != ".." && !strings.HasPrefix(name, "../")
}

// IsWebURL reports whether text is an absolute http or https URL.
func IsWebURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") &&
		u.Hostname() != "" && !strings.ContainsAny(text, " \t\n")
}

// CheckFileName explains why no client can unpack a file or directory at a
// path, if none can. It judges the path's last part only.
func CheckFileName(name string) error {
	var problem string
	switch base := path.Base(name); {
	case strings.Contains(base, "\n"):
		problem = "holds a newline"
	case !utf8.ValidString(base):
		problem = "is not UTF-8"
	case len(base) > 255:
		problem = "is longer than 255 bytes"
	case name == ".manifest":
		problem = "is one that Zero Install keeps for itself"
	default:
		return nil
	}
	return fmt.Errorf("the name %q %s, so no client can unpack it", path.Base(name), problem)
}
