package inifile

import "testing"

func TestValuesAreWrittenAsTheyAre(t *testing.T) {
	for _, value := range []string{
		"", "plain", `"quoted"`, "'a'", "`tick`", " a = b ", "x; y # z", `50%% + %(a)s\`, "ñ\xff",
	} {
		section := Section{"Desktop Entry", []Option{{"Name[pt_BR@x]", value}, {"A", "1"}}}
		for style, want := range map[Style]string{
			Tight:   "[Desktop Entry]\nName[pt_BR@x]=" + value + "\nA=1\n",
			Spaced:  "[Desktop Entry]\nName[pt_BR@x] = " + value + "\nA = 1\n",
			Aligned: "[Desktop Entry]\nName[pt_BR@x] = " + value + "\nA             = 1\n",
		} {
			if got, err := Write(style, section); err != nil || string(got) != want {
				t.Errorf("got %q and %v, want %q", got, err, want)
			}
		}
	}
}
