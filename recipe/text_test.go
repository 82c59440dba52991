package recipe

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestDeclaredEncodingOfXML(t *testing.T) {
	for _, c := range []struct{ declared, saved, want, finding string }{
		{"ISO-8859-1", "Ren\xe9e \x80", "Renée €", ""},
		{"ISO-8859-2", "\xa3\xf3d\xbc", "Łódź", ""},
		{"ISO-8859-15", "\xa4", "€", ""},
		{"windows-1251", "\xcf\xf0\xe8\xe2\xe5\xf2", "Привет", ""},
		{"Shift_JIS", "\x93\xfa\x96\x7b", "日本", ""},
		{"UTF-16", "Renée", "Renée", ""},
		{"UTF-8", "Ren\xe9e", "Renée", "read as Windows-1252"},
		{"ISO-8859-1", "Renée", "RenÃ©e", "looks like UTF-8"},
		{"Klingon", "x", "", `unknown encoding "Klingon"`},
	} {
		file := func(number string) string {
			return fmt.Sprintf(`<?xml version="1.0" encoding='%s'?><settings><meta><name>%s</name><author>a</author>`+
				`<identifier>a.b</identifier><version>%s</version></meta></settings>`, c.declared, c.saved, number)
		}
		r, findings := Parse(EspressoFile, []byte(file("1")))
		if r.Name != c.want || (len(findings) == 0) != (c.finding == "") ||
			!strings.Contains(fmt.Sprint(findings), c.finding) {
			t.Errorf("%+v: got %q and %v", c, r.Name, findings)
		}
		next, _ := r.ParseVersion("2")
		edited, err := SetVersion(EspressoFile, []byte(file("1")), next, time.Time{})
		if c.want != "" && string(edited) != file("2") {
			t.Errorf("%+v: edited to %q, %v", c, edited, err)
		}
	}
}

func TestApplyKeepsOtherBytes(t *testing.T) {
	for _, c := range []struct{ file, added, want string }{
		{"\xe9 é \x81 X \xe9", "ü", "\xe9 é \x81 \xfc \xe9"},
		{"\xe9 X", "→", "\xe9 →"},
		{"\xef\xbb\xbfX", "ü", "\xef\xbb\xbfü"},
		{"\xff\xfe\xe9\x00X\x00\r\x00", "ü", "\xff\xfe\xe9\x00\xfc\x00\r\x00"},
	} {
		text := DecodeText([]byte(c.file))
		at := strings.Index(text.Content, "X")
		if got, err := text.Apply(Splice{at, at + 1, c.added}); err != nil || string(got) != c.want {
			t.Errorf("%q becomes %q, %v", c.file, got, err)
		}
	}
}
