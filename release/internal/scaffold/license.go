package scaffold

import (
	"regexp"
	"strings"

	"git-sweets/release/internal/message"
)

// licenses pairs a mark of each common licence's text with its SPDX identifier,
// the more particular first. The GNU texts do not say whether a project allows
// later versions; "or-later" is what they suggest, and the maintainer sees the result.
var licenses = []struct{ mark, id string }{
	{`gnu affero general public license,? version 3`, "AGPL-3.0-or-later"},
	{`^.{0,300}gnu lesser general public license,? version 3`, "LGPL-3.0-or-later"},
	{`^.{0,300}gnu lesser general public license,? version 2\.1`, "LGPL-2.1-or-later"},
	{`^.{0,300}gnu library general public license,? version 2`, "LGPL-2.0-or-later"},
	{`mozilla public license,? (version|v\.) 2\.0`, "MPL-2.0"},
	{`gnu general public license,? version 3`, "GPL-3.0-or-later"},
	{`gnu general public license,? version 2`, "GPL-2.0-or-later"},
	{`apache license,? version 2\.0`, "Apache-2.0"},
	{`permission is hereby granted, free of charge|^(the )?mit license`, "MIT"},
	{`permission to use, copy, modify, and(/or)? distribute this software for any`, "ISC"},
	{`redistribution and use in source.*endorse or promote`, "BSD-3-Clause"},
	{`redistribution and use in source`, "BSD-2-Clause"},
	{`free and unencumbered software`, "Unlicense"},
	{`cc0 1\.0`, "CC0-1.0"},
	{`altered source versions must be plainly marked`, "Zlib"},
}

func (f Facts) license() string {
	text := f.read("COPYING.LESSER", "LICENSE", "LICENSE.md", "LICENSE.txt", "LICENCE",
		"COPYING", "COPYING.md", "COPYING.txt", "UNLICENSE")
	text = strings.ToLower(message.OneLine(text))
	for _, l := range licenses {
		if regexp.MustCompile(l.mark).MatchString(text) {
			return l.id
		}
	}
	return ""
}
