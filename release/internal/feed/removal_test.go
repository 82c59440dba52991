package feed

import (
	"fmt"
	"strings"
	"testing"
)

func TestPicks(t *testing.T) {
	// Each offer is version:rating:architecture.
	for offers, want := range map[string]string{
		"1:stable: 2:stable: 3:testing:":                            "2",
		"1:developer: 2:testing: 3:insecure:":                       "2",
		"1:buggy:":                                                  "",
		"1:stable:*-src 2:stable:*-src":                             "2",
		"1:stable:Linux-ppc 2:stable:*-src":                         "1 2",
		"1:stable:Linux-ppc 1:stable:Linux-m68k 2:stable:Linux-ppc": "1 2",
		"1:stable:Linux-ppc 2:stable:":                              "2",
		"1:stable: 2:stable:Linux-ppc":                              "1 2",
	} {
		xml := `<interface xmlns="` + namespace + `">`
		for offer := range strings.FieldsSeq(offers) {
			part := strings.Split(offer, ":")
			xml += fmt.Sprintf(`<implementation id=%q version=%q stability=%q arch=%q/>`,
				offer, part[0], part[1], part[2])
		}
		f, err := Parse([]byte(xml + "</interface>"))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, release := range f.Releases() {
			if f.Picks()(release.Version) {
				got = append(got, release.Name())
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("of %s, clients pick %v, want %s", offers, got, want)
		}
	}
}
