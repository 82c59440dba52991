package recipe

import (
	"fmt"
	"testing"
	"time"

	"git-sweets/recipe/version"
)

func sugar(meta string) []byte {
	return []byte("<settings>\n <meta>\n  <identifier>org.example.Sugar</identifier>" +
		meta + "\n </meta>\n</settings>\n")
}

func TestEspresso(t *testing.T) {
	const names = "<name>N</name><author>A</author>"
	for _, c := range []struct{ meta, want string }{
		{"", "0 0 testing [] . zip []"},
		{`<version status="development">1.0a2</version>`, "1.0a2 1.0-pre0.2 developer [] . zip []"},
		{`<version status="preview">1.0b1</version><download format="tgz"/>`, "1.0b1 1.0-pre1 testing [] . tar.gz []"},
		{`<version status="release"> 2.1 </version><directory>a b/</directory>`, "2.1 2.1 stable [] a b zip []"},
		{`<dependencies><dependency id="a.B">B</dependency></dependencies>`, "0 0 testing [a.B] . zip []"},
		{`<version status="final">one</version><directory>../x</directory><owner/>`,
			"one  testing [] ../x zip [unknown-key version-form stability bad-value]"},
	} {
		meta, want := names+c.meta, c.want
		r, findings := Parse(EspressoFile, sugar(meta))
		var rules []Rule
		for _, d := range findings {
			rules = append(rules, d.Rule)
		}
		got := fmt.Sprintf("%s %s %s %s %s %s %s", r.VersionText, r.Version.Feed(), r.Stability,
			r.Requires, r.Espresso.Directory, r.Espresso.Format, rules)
		if got != want {
			t.Errorf("%s\ngot  %s\nwant %s", meta, got, want)
		}
	}
}

func TestEspressoVersionIsEditedInPlace(t *testing.T) {
	v, _ := version.Parse("2")
	for meta, want := range map[string]string{
		"": "\n  <version>2</version>", `<version status='release'/>`: `<version status='release'>2</version>`,
		"<version>1<!-- x --></version>": "<version>2</version>",
	} {
		got, err := SetVersion(EspressoFile, sugar(meta), v, time.Time{})
		if err != nil || string(got) != string(sugar(want)) {
			t.Errorf("%s becomes %s; error %v", meta, got, err)
		}
	}
}

func FuzzXML(f *testing.F) {
	f.Add(sugar("<version status='release'>1.0b1</version><script>it's</script>"))
	f.Add([]byte(`<component><releases><release version="1"/></releases></component>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		v, _ := version.Parse("7")
		r, _ := Parse(EspressoFile, data)
		readMetainfo(r, "a.metainfo.xml", data)
		if edited, err := SetVersion(EspressoFile, data, v, time.Time{}); err == nil {
			if r, findings := Parse(EspressoFile, edited); r.VersionText != "7" && findings.Errors() == 0 {
				t.Fatalf("%q becomes %q", data, edited)
			}
		}
	})
}
