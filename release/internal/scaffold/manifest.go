package scaffold

import (
	"fmt"
	"regexp"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/license"
	"git-sweets/release/internal/lazy"
)

// otherManifests are those that hold no version for version_files, each with the pattern of its licence field.
var otherManifests = []struct{ name, field string }{
	{"setup.cfg", `(?m)^license[ \t]*[=:][ \t]*(\S.*?)\s*$`},
	{"setup.py", `\blicense\s*=\s*["']([^"'\n]+)["']`},
	{"composer.json", `"license"\s*:\s*"([^"]+)"`},
}

// statedLicense returns what the first manifest with a licence field says, and that manifest's name.
func (f Facts) statedLicense() (stated []string, manifest string) {
	for _, m := range recipe.KnownVersionFiles() {
		if stated := recipe.StatedLicenses(m.Path, []byte(f.read(m.Path))); len(stated) > 0 {
			return stated, m.Path
		}
	}
	for _, m := range otherManifests {
		if name := f.find(m.name, m.field); name != "" {
			return []string{name}, m.name
		}
	}
	// A classifier is no identifier, but it can show that the licence files mislead.
	for _, name := range []string{"pyproject.toml", "setup.cfg", "setup.py"} {
		if classifier := f.find(name, `License :: (?:OSI Approved :: )?([^"'\r\n]+)`); classifier != "" {
			return []string{classifier}, name
		}
	}
	return nil, ""
}

// license believes a manifest's licence field, and else the licence files if
// they agree on one. id is "" if that leaves doubt, and doubt says what is in doubt.
func (f Facts) license() (id, doubt string) {
	stated, manifest := f.statedLicense()
	// Cargo once wrote MIT/Apache-2.0 for a choice.
	for i := range stated {
		stated[i] = strings.ReplaceAll(stated[i], "/", " OR ")
	}
	expression, unknown := license.SPDX(stated)
	// Plain "BSD" would be read as Fedora's name for one of them.
	if expression != "" && !strings.EqualFold(stated[0], "BSD") {
		return expression, ""
	}
	id, doubt = f.licenseOfFiles()
	if len(stated) == 0 || len(unknown) > 0 && pointsAtFile().MatchString(unknown[0]) ||
		id != "" && sameFamily(id, stated[0]) {
		return id, doubt
	}
	return "", fmt.Sprintf("%s gives %.60q, which is no SPDX identifier", manifest, stated[0])
}

// sameFamily reports whether a loose name such as "Apache 2" can mean an SPDX identifier.
func sameFamily(id, name string) bool {
	return regexp.MustCompile(`(?i)\b` + firstWord().FindString(id) + `(\b|v?\d)`).MatchString(name)
}

var (
	pointsAtFile = lazy.Regexp(`(?i)^(see |(licen[cs]e|copying)\b)`)
	firstWord    = lazy.Regexp(`^\d?[A-Za-z]+`)
)
