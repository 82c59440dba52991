package scaffold

import (
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// licenseText is a licence that init recognises.
type licenseText struct {
	id string
	// mark is found in its text or its usual notice, in lower case and on one line.
	mark string
	// covers matches the ids of those that its own text mentions, or that go with it.
	covers string
}

// gnu is the mark of a GNU licence: its title, or the notice that allows later versions.
func gnu(name, number string) string {
	return `gnu ` + name + ` public license,? version ` + number + `,? (\d+ )?(february|june|november) |` +
		`gnu ` + name + ` public license,? as published by .{0,40}either version ` + number +
		`,? .{0,50}any later version`
}

// The GNU texts do not say whether a project allows later versions; "or-later" is what they suggest.
var licenseTexts = []licenseText{
	{"AGPL-3.0-or-later", gnu("affero general", "3"), `^(GNU|other)`},
	{"LGPL-3.0-or-later", gnu("lesser general", "3"), `^(GNU|other|GPL-3)`},
	{"LGPL-2.1-or-later", gnu("lesser general", `2\.1`), `^(GNU|other)`},
	{"LGPL-2.0-or-later", gnu("library general", "2"), `^(GNU|other)`},
	{"GPL-3.0-or-later", gnu("general", "3"), `^(GNU|other)`},
	{"GPL-2.0-or-later", gnu("general", "2"), `^(GNU|other)`},
	{"MPL-2.0", `mozilla public license,? (version|v\.) 2\.0`, `^(GNU|other)`},
	{"Apache-2.0", `apache license,? version 2\.0`, `^other`},
	{"MIT", `any person obtaining a copy of this software and associated documentation|\bmit licen[cs]e`, ""},
	{"ISC", `distribute this software for any purpose with or without fee is hereby granted, provided`, ""},
	{"0BSD", `distribute this software for any purpose with or without fee is hereby granted\.`, ""},
	{"BSD-4-Clause", `redistribution and use in source.*advertising materials`, `^BSD-[23]`},
	{"BSD-3-Clause", `redistribution and use in source.*endorse or promote`, `^BSD-2`},
	{"BSD-2-Clause", `redistribution and use in source`, ""},
	{"BSL-1.0", `boost software license - version 1\.0`, ""},
	{"Unlicense", `free and unencumbered software`, ""},
	{"CC0-1.0", `cc0 1\.0`, `^other`},
	{"Zlib", `altered source versions must be plainly marked`, ""},
}

// otherTerms mark what leaves the licence in doubt, unless the text that was recognised covers it.
var otherTerms = []licenseText{
	{id: "GNU terms", mark: `general public licen[cs]e|\b[al]?gpl`},
	// A file of notices for what a project includes says so, or first gives the project's own terms.
	{id: "other terms", mark: `third.party|\bbundle[sd]\b|\bincludes \S+ (which is )?(licensed )?under|you may not|` +
		`proprietary|no redistribution`},
	{id: "further terms", mark: `commons clause|used for good, not evil|creativecommons.org/licenses|` +
		`creative commons attribution|open font license|artistic license|eclipse public|\beupl|european union public|` +
		`non-?commercial (use|purposes)`},
}

// onlyVersion is a GNU notice that allows no later version.
var onlyVersion = lazy.Regexp(`version [\d.]+ (of the license )?\(?only|` +
	`public license,? version [\d.]+,? as published by|foundation[,;] version [\d.]+( of the license)?\.|` +
	`only valid version|not any later`)

var laterVersion = lazy.Regexp(`any later version|-or-later|gplv?[\d.-]+\+`)

var licenseFile = lazy.Regexp(`(?i)^(un)?(licen[cs]e|copying)([-._][\w.-]+)?$`)

func (f Facts) licenseOfFiles() (id, doubt string) {
	top, _ := fs.Glob(f.Files, "*")
	// The REUSE specification has a file in LICENSES for each licence that is used.
	names, _ := fs.Glob(f.Files, "LICENSES/*")
	for _, name := range top {
		if licenseFile().MatchString(name) {
			names = append(names, name)
		}
	}
	text := ""
	for _, name := range names {
		text += " " + name + " " + recipe.DecodeText([]byte(f.read(name))).Content
	}
	text = strings.ToLower(message.OneLine(text))
	found := slices.DeleteFunc(slices.Concat(licenseTexts, otherTerms), func(l licenseText) bool {
		return !regexp.MustCompile(l.mark).MatchString(text)
	})
	var ids []string
	for _, l := range found {
		covers := func(o licenseText) bool { return o.covers != "" && regexp.MustCompile(o.covers).MatchString(l.id) }
		if !slices.ContainsFunc(found, covers) {
			ids = append(ids, l.id)
		}
	}
	switch {
	case len(names) == 0:
		return "", "there is no licence file"
	case len(ids) > 1:
		return "", fmt.Sprintf("there are signs of %s in %s", strings.Join(ids, " and "), message.Some(names))
	case len(ids) == 0 || strings.HasSuffix(ids[0], " terms"):
		return "", "no common licence is recognised in " + message.Some(names)
	case strings.HasSuffix(ids[0], "-or-later"):
		return f.gnuVariant(ids[0])
	}
	return ids[0], ""
}

// gnuVariant looks in the sources for what a GNU licence's text does not say: whether later versions may be used.
func (f Facts) gnuVariant(orLater string) (id, doubt string) {
	const maxFiles, start = 100, 4096
	top, _ := fs.Glob(f.Files, "*")
	below, _ := fs.Glob(f.Files, "src/*")
	names := slices.DeleteFunc(slices.Concat(top, below), func(name string) bool {
		info, err := fs.Stat(f.Files, name)
		return err != nil || !info.Mode().IsRegular()
	})
	only, notices := strings.Replace(orLater, "-or-later", "-only", 1), ""
	for _, name := range names[:min(len(names), maxFiles)] {
		text := f.read(name)
		notices += strings.ToLower(message.OneLine(text[:min(len(text), start)])) + " "
	}
	switch later := laterVersion().MatchString(notices); {
	case strings.Contains(notices, strings.ToLower(only)) && !later:
		return only, ""
	case onlyVersion().MatchString(notices):
		return "", "the project may allow no later version of the GNU licence"
	case !later:
		return orLater, "nothing says whether later versions of the licence may be used; if not, write " + only
	}
	return orLater, ""
}
