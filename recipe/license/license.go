// Package license reads the licence names of recipes: SPDX identifiers and
// Fedora's older short names, joined by "and", "or" and brackets.
package license

import (
	"cmp"
	"strings"

	"github.com/github/go-spdx/v2/spdxexp/spdxlicenses"

	"git-sweets/recipe/internal/lazy"
)

// fedora gives the SPDX identifier for those of Fedora's names, in lower case,
// that follow no rule. A LicenseRef stands for a name that covers several licences.
var fedora = map[string]string{
	"gpl+": "GPL-1.0-or-later", "lgplv2": "LGPL-2.0-only", "lgplv2+": "LGPL-2.0-or-later", "bsd": "BSD-3-Clause",
	"bsd with advertising": "BSD-4-Clause", "asl 1.0": "Apache-1.0", "asl 1.1": "Apache-1.1", "asl 2.0": "Apache-2.0",
	"mplv1.0": "MPL-1.0", "mplv1.1": "MPL-1.1", "mplv2.0": "MPL-2.0", "artistic 2.0": "Artistic-2.0",
	"artistic clarified": "ClArtistic", "boost": "BSL-1.0", "cc0": "CC0-1.0", "python": "Python-2.0", "ofl": "OFL-1.1",
	"gfdl": "GFDL-1.1-or-later", "epl": "EPL-1.0", "cpl": "CPL-1.0", "cddl": "CDDL-1.0",
	"afl": "AFL-3.0", "lppl": "LPPL-1.3c",
	"php": "PHP-3.01", "qpl": "QPL-1.0", "zplv2.0": "ZPL-2.0", "zplv2.1": "ZPL-2.1",
	"eupl 1.1": "EUPL-1.1", "eupl 1.2": "EUPL-1.2",
	"cecill": "CECILL-2.0", "free art": "LAL-1.3", "public domain": "LicenseRef-public-domain",
	"copyright only": "LicenseRef-free", "cc-by": "LicenseRef-CC-BY",
	"cc-by-sa": "LicenseRef-CC-BY-SA", "cc-by-nd": "LicenseRef-CC-BY-ND",
}

var (
	gnu       = lazy.Regexp(`(?i)^([al]?gpl|gfdl)[v-](\d)(\.\d)?(\+)?$`)
	commons   = lazy.Regexp(`(?i)^(cc-by(?:-nc)?(?:-sa|-nd)?)v(\d)(\.\d)?$`)
	reference = lazy.Regexp(`^LicenseRef-[\w.-]+(=\S+)?$`)
	exception = lazy.Regexp(`(?i)^(.+?) with (\S+)$`)
	operator  = lazy.Regexp(`(?i)[()]|(?:^|\s)(?:and|or)(?:\s|$)`)
)

// maxName bounds a name with its exceptions, each of which is a level of recursion.
const maxName = 200

// identifier returns the SPDX form of one name, or "".
func identifier(name string) string {
	if id := fedora[strings.ToLower(name)]; id != "" || reference().MatchString(name) {
		return cmp.Or(id, name)
	}
	if m := exception().FindStringSubmatch(name); m != nil && len(name) <= maxName {
		base := identifier(m[1])
		if known, id := spdxlicenses.IsException(m[2]); known && base != "" {
			return base + " WITH " + id
		} else if !strings.EqualFold(m[2], "exceptions") {
			return ""
		}
		return base
	}
	if m := gnu().FindStringSubmatch(name); m != nil {
		name = m[1] + "-" + m[2] + cmp.Or(m[3], ".0") + map[string]string{"": "-only", "+": "-or-later"}[m[4]]
	} else if m := commons().FindStringSubmatch(name); m != nil {
		name = m[1] + "-" + m[2] + cmp.Or(m[3], ".0")
	}
	base := strings.TrimSuffix(name, "+")
	for _, lookup := range []func(string) (bool, string){
		spdxlicenses.IsActiveLicense, spdxlicenses.IsDeprecatedLicense,
	} {
		if known, id := lookup(base); known {
			return id + name[len(base):]
		}
	}
	return ""
}

// SPDX turns a recipe's licences, all of which apply, into one SPDX expression.
// It also returns what it could not read, and the expression is then "".
func SPDX(licenses []string) (expression string, unknown []string) {
	var terms []string
	for _, text := range licenses {
		term, bad := translate(text)
		if len(licenses) > 1 && strings.Contains(term, " OR ") {
			term = "(" + term + ")"
		}
		terms, unknown = append(terms, term), append(unknown, bad...)
	}
	if len(unknown) > 0 {
		return "", unknown
	}
	return strings.Join(terms, " AND "), nil
}

func translate(text string) (expression string, unknown []string) {
	var out strings.Builder
	operators := append(operator().FindAllString(text, -1), "")
	depth, complete, wellFormed := 0, false, true
	for i, name := range operator().Split(text, -1) {
		if name = strings.Join(strings.Fields(name), " "); name != "" {
			id := identifier(name)
			if id == "" {
				unknown = append(unknown, name)
			}
			out.WriteString(id)
			wellFormed, complete = wellFormed && !complete, true
		}
		op := strings.ToUpper(strings.TrimSpace(operators[i]))
		wellFormed = wellFormed && complete != (op == "(")
		switch op {
		case "(":
			depth++
		case ")":
			depth--
			wellFormed = wellFormed && depth >= 0
		case "AND", "OR":
			op, complete = " "+op+" ", false
		}
		out.WriteString(op)
	}
	if len(unknown) == 0 && (!wellFormed || depth != 0) {
		unknown = []string{text}
	}
	return out.String(), unknown
}
