package scaffold

import (
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/license"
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
	{"AGPL-3.0-or-later", gnu("affero general", "3"), `^GNU`},
	{"LGPL-3.0-or-later", gnu("lesser general", "3"), `^(GNU|GPL-3)`},
	{"LGPL-2.1-or-later", gnu("lesser general", `2\.1`), `^GNU`},
	{"LGPL-2.0-or-later", gnu("library general", "2"), `^GNU`},
	{"GPL-3.0-or-later", gnu("general", "3"), `^GNU`},
	{"GPL-2.0-or-later", gnu("general", "2"), `^GNU`},
	{"MPL-2.0", `mozilla public license,? (version|v\.) 2\.0`, `^GNU`},
	{"Apache-2.0", `apache license,? version 2\.0`, ""},
	{"MIT", `any person obtaining a copy of this software and associated documentation|\bmit licen[cs]e`, ""},
	{"ISC", `distribute this software for any purpose with or without fee is hereby granted, provided`, ""},
	{"0BSD", `distribute this software for any purpose with or without fee is hereby granted\.`, ""},
	{"BSD-4-Clause", `redistribution and use in source.*advertising materials`, `^BSD-[23]`},
	{"BSD-3-Clause", `redistribution and use in source.*endorse or promote`, `^BSD-2`},
	{"BSD-2-Clause", `redistribution and use in source`, ""},
	{"BSL-1.0", `boost software license - version 1\.0`, ""},
	{"Unlicense", `free and unencumbered software`, ""},
	{"CC0-1.0", `cc0 1\.0`, ""},
	{"Zlib", `altered source versions must be plainly marked`, ""},
}

// otherTerms mark what leaves the licence in doubt, unless the text that was recognised covers it.
var otherTerms = []licenseText{
	{id: "GNU terms", mark: `general public licen[cs]e|\b[al]?gpl`},
	{id: "further terms", mark: `commons clause|used for good, not evil|creativecommons.org/licenses|` +
		`creative commons attribution|open font license|artistic license|eclipse public|non-?commercial (use|purposes)`},
}

// onlyVersion is a GNU notice that allows no later version.
var onlyVersion = lazy.Regexp(`version [\d.]+ (of the license )?\(?only|gpl-[\d.]+-only|` +
	`public license,? version [\d.]+,? as published by|foundation[,;] version [\d.]+( of the license)?\.`)

var licenseFile = lazy.Regexp(`(?i)^(un)?(licen[cs]e|copying)([-._][\w.-]+)?$`)

// license believes a manifest's licence field, and else the licence files if they
// agree on one. Otherwise it returns "", and says why.
func (f Facts) license() (id, doubt string) {
	for _, manifest := range recipe.KnownVersionFiles() {
		stated := recipe.StatedLicenses(manifest.Path, []byte(f.read(manifest.Path)))
		// Cargo once wrote MIT/Apache-2.0 for a choice.
		for i := range stated {
			stated[i] = strings.ReplaceAll(stated[i], "/", " OR ")
		}
		expression, unknown := license.SPDX(stated)
		switch {
		case len(stated) == 0, len(unknown) > 0 && pointsAtFile().MatchString(unknown[0]):
		// Plain "BSD" would be read as Fedora's name for one of them.
		case len(unknown) > 0 || strings.EqualFold(stated[0], "BSD"):
			if id, _ = f.licenseOfFiles(); id != "" && sameFamily(id, stated[0]) {
				return id, ""
			}
			return "", fmt.Sprintf("%s gives %.60q, which is no SPDX identifier", manifest.Path, stated[0])
		default:
			return expression, ""
		}
	}
	return f.licenseOfFiles()
}

var (
	pointsAtFile = lazy.Regexp(`(?i)^(see |(licen[cs]e|copying)\b)`)
	firstWord    = lazy.Regexp(`^[A-Za-z]+`)
)

// sameFamily reports whether a loose name such as "Apache 2" can mean an SPDX identifier.
func sameFamily(id, name string) bool {
	return regexp.MustCompile(`(?i)\b` + firstWord().FindString(id) + `(\b|v?\d)`).MatchString(name)
}

func (f Facts) licenseOfFiles() (id, doubt string) {
	entries, _ := fs.ReadDir(f.Files, ".") // A directory that cannot be read has no licence file.
	var names []string
	text := ""
	for _, e := range entries {
		if licenseFile().MatchString(e.Name()) && !e.IsDir() {
			names, text = append(names, e.Name()), text+" "+recipe.DecodeText([]byte(f.read(e.Name()))).Content
		}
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
	case strings.HasSuffix(ids[0], "-or-later") && onlyVersion().MatchString(text):
		return "", message.Some(names) + " may allow no later version of the licence"
	}
	return ids[0], ""
}
