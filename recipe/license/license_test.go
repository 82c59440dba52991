package license

import (
	"strings"
	"testing"
)

func TestSPDX(t *testing.T) {
	for text, want := range map[string]string{
		"GPLv3+": "GPL-3.0-or-later", "GPL-3.0+": "GPL-3.0-or-later", "LGPLv2.1": "LGPL-2.1-only",
		"mit": "MIT", "ASL 2.0": "Apache-2.0",
		"GPLv2+ and (LGPLv3 or CC-BY-SAv3)":         "GPL-2.0-or-later AND (LGPL-3.0-only OR CC-BY-SA-3.0)",
		"MIT or Zlib;GPLv2+ with exceptions":        "(MIT OR Zlib) AND GPL-2.0-or-later",
		"GPL-2.0-only WITH Classpath-exception-2.0": "GPL-2.0-only WITH Classpath-exception-2.0",
		"BSD 3": "", "GPLv9": "", "MIT and": "", "(MIT": "", "MIT (Zlib)": "", "MIT) or (Zlib": "",
	} {
		if got, unknown := SPDX(strings.Split(text, ";")); got != want || (len(unknown) > 0) != (want == "") {
			t.Errorf("%q gives %q, with %q unknown; want %q", text, got, unknown, want)
		}
	}
}

func FuzzSPDX(f *testing.F) {
	f.Add("GPLv2+ and (LGPLv3 or CC-BY-SAv3)")
	f.Fuzz(func(t *testing.T, text string) {
		if once, _ := SPDX([]string{text}); once != "" {
			if twice, _ := SPDX([]string{once}); twice != once {
				t.Fatalf("%q becomes %q, then %q", text, once, twice)
			}
		}
	})
}
