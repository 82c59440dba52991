package scaffold

import (
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestLicense(t *testing.T) {
	const (
		gpl = "GNU GENERAL PUBLIC LICENSE\n Version 3, 29 June 2007\n"
		mit = "Permission is hereby granted, free of charge, to any person obtaining a copy\n" +
			"of this software and associated documentation files"
	)
	// files has names and contents in turn. A want that starts with "!" is the doubt.
	for _, c := range []struct {
		files []string
		want  string
	}{
		{[]string{"LICENSE.txt", mit}, "MIT"},
		{[]string{"COPYING", gpl + "One file is under this notice: " + mit}, "!signs of GPL-3.0-or-later and MIT"},
		{[]string{"COPYING", "This is under the GPL. One file: " + mit}, "!signs of MIT and GNU terms"},
		{[]string{"COPYING", gpl, "LICENSE", mit}, "!in COPYING, LICENSE"},
		{[]string{"COPYING", "GNU General Public License version 2 only.\n" + gpl}, "!no later version"},
		{[]string{"COPYING", "All rights reserved."}, "!no common licence"},
		{[]string{"COPYING", gpl, "a.c", "// SPDX-License-Identifier: GPL-3.0-only"}, "GPL-3.0-only"},
		{[]string{"COPYING", "The only valid version is this one.\n" + gpl}, "!no later version"},
		{[]string{"LICENSE", "Licensed under the EUPL. " + mit}, "!signs of MIT and further terms"},
		{[]string{"LICENSE", "You may not copy this. Third-party notices: " + mit}, "!signs of MIT and other terms"},
		{[]string{"LICENSE.jquery", mit, "LICENSES/GPL-3.0-only.txt", "x"}, "!signs of MIT and GNU terms"},
		{[]string{"LICENSE", mit, "setup.py", "setup(license='GPLv3')"}, "GPL-3.0-only"},
		{[]string{"LICENSE", mit, "setup.cfg", "  License :: OSI Approved :: MIT License"}, "MIT"},
		{[]string{"LICENSE", mit, "setup.cfg", "  License :: OSI Approved :: GNU GPL v3"}, "!no SPDX identifier"},
		{nil, "!no licence file"},
		{[]string{"LICENSE", mit, "package.json", `{"license": "GPL-3.0-only"}`}, "GPL-3.0-only"},
		{[]string{"LICENSE", mit, "package.json", `{"license": "SEE LICENSE IN LICENSE"}`}, "MIT"},
		{[]string{"LICENSE", mit, "package.json", `{"license": "UNLICENSED"}`}, "!no SPDX identifier"},
		{[]string{"LICENSE", mit, "pyproject.toml", "[project]\nlicense = {text = 'MIT License'}"}, "MIT"},
		{[]string{"pyproject.toml", "[project]\nlicense = 'GPL-2.0-or-later'"}, "GPL-2.0-or-later"},
		{[]string{"pyproject.toml", "[tool.poetry]\nlicense = 'BSD'"}, "!no SPDX identifier"},
		{[]string{"Cargo.toml", "[package]\nlicense = 'MIT/Apache-2.0'"}, "MIT OR Apache-2.0"},
		{[]string{"meson.build", "project('a', license: ['GPLv3+', 'Zlib'])"}, "GPL-3.0-or-later AND Zlib"},
	} {
		files := fstest.MapFS{}
		for pair := range slices.Chunk(c.files, 2) {
			files[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
		}
		id, doubt := Facts{Files: files}.license()
		if why, doubted := strings.CutPrefix(c.want, "!"); doubted && (id != "" || !strings.Contains(doubt, why)) ||
			!doubted && id != c.want {
			t.Errorf("%q: got %q and %q", c.files, id, doubt)
		}
	}
}

// Whole texts mention other licences, which must not make them doubtful.
func TestLicenseOfDebiansTexts(t *testing.T) {
	for names, want := range map[string]string{
		"GPL-2": "GPL-2.0-or-later", "GPL-3": "GPL-3.0-or-later", "LGPL-2": "LGPL-2.0-or-later",
		"LGPL-2.1": "LGPL-2.1-or-later", "GPL-3 LGPL-3": "LGPL-3.0-or-later", "MPL-2.0": "MPL-2.0",
		"Apache-2.0": "Apache-2.0", "BSD": "BSD-3-Clause", "CC0-1.0": "CC0-1.0",
		"GPL-2 GPL-3": "", "GPL-2 LGPL-2.1": "", "GPL-3 BSD": "", "Artistic": "", "GFDL-1.3": "", "MPL-1.1": "",
	} {
		files := fstest.MapFS{}
		for name := range strings.FieldsSeq(names) {
			data, err := os.ReadFile("/usr/share/common-licenses/" + name)
			if err != nil {
				t.Skip("this is not Debian")
			}
			files["COPYING."+name] = &fstest.MapFile{Data: data}
		}
		if id, doubt := (Facts{Files: files}).license(); id != want {
			t.Errorf("%s: got %q and %q", names, id, doubt)
		}
	}
}
