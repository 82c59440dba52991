package recipe

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const activity = `[Activity]
name = Café
bundle_id = org.example.Cafe
version = 7
activity_version = %(version)s
exec = sugar-activity3 cafe.Cafe
icon = cup
summary = 100%% “fresh”; no # comment
description = First.

  # left out
  Second.
license = GPLv2+ and (LGPLv3 or CC-BY-SAv3); MIT
mime_types = text/plain;image/png;
homepage = https://example.org
stability = stable
`

const program = `[DEFAULT]
depends = glib >= 2 < 3, base/gtk == 3.24
[Application]
implement = Server:1/tool
version = 1.2-rc1
requires = %(depends)s; https://example.org/a.xml > 1
binding = PATH bin; append MANPATH %(BUILDDIR)s/man
exec = tool
[Application:admin]
exec = tool --admin
[Build]
configure = ./configure
    --bindir=%(BINDIR)s
[Archive:words]
langs = de; es
include = share/%(LANG)s/**
include[de] = extra
`

func TestProgram(t *testing.T) {
	r, findings := Parse(SweetsFile, []byte(program))
	got := fmt.Sprintln(r.Context, r.Version, r.Requires, r.Bindings, r.Commands[1].Name, r.Build.Configure.Text,
		r.Archives[0].Takes("extra"), r.Archives[1].Takes("extra"),
		r.Archives[1].Takes("share/es/a"), findings.Errors())
	const want = "tool 1.2-rc1 [glib >= 2 < 3 gtk = 3.24 https://example.org/a.xml " +
		"> 1] [prepend PATH bin append MANPATH man] admin " +
		"./configure --bindir=%(PREFIX)s/bin true false true 0\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestReadsAsSaved(t *testing.T) {
	want, findings := Parse(ActivityFile, []byte(activity))
	if len(findings) > 0 || want.VersionText != "7" || want.Summary != "100% “fresh”; no # comment" ||
		want.Description != "First.\n\nSecond." || len(want.License) != 2 {
		t.Fatalf("%+v\n%v", want, findings)
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(activity)
	windows, _ := charmap.Windows1252.NewEncoder().String(activity)
	for _, saved := range []struct {
		text    string
		refused bool
	}{
		{"\ufeff" + activity, true}, {utf16, true}, {windows, true}, {strings.ReplaceAll(activity, "\n", "\r"), true},
		{strings.ReplaceAll(activity, "\n", " \t\r\n"), false}, {strings.ReplaceAll(activity, " = ", "\t=\t"), false},
		{strings.ReplaceAll(activity, "name =", "NAME:"), false}, {strings.TrimSpace(activity), false},
	} {
		got, findings := Parse(ActivityFile, []byte(saved.text))
		if !reflect.DeepEqual(got, want) || (findings.Errors() > 0) != saved.refused {
			t.Errorf("%.30q reads as %+v, with %v", saved.text, got, findings)
		}
		mended, _ := Mend(ActivityFile, []byte(saved.text), nil)
		if saved.refused && string(mended) != activity || !saved.refused && string(mended) != saved.text {
			t.Errorf("%.30q is mended to %q", saved.text, mended)
		}
	}
}

func TestRefusals(t *testing.T) {
	runaway := "[Application]\ncontext = a\nversion = 1\nsummary = %(v0)s\n"
	for i := range 9 {
		runaway += fmt.Sprintf("v%d = %s\n", i, strings.Repeat(fmt.Sprintf("%%(v%d)s", i+1), 100))
	}
	for text, want := range map[string]string{
		"[Library]\nname = \xcf\xf0\xe8\xe2\xe5\xf2": "does not look like Windows-1252",
		runaway + "v9 =": "grows past the limit",
		"[Library]\nsummary = %(a)s\na = %(summary)s": "refers to itself",
		strings.Repeat("#", MaxSize+1):                "larger than the limit",
		strings.Repeat("[A]\n", 6000):                 "more than 5000",
	} {
		_, findings := Parse(SweetsFile, []byte(text))
		isWanted := func(d Diagnostic) bool { return d.Severity == Error && strings.Contains(d.Message, want) }
		if !slices.ContainsFunc(findings, isWanted) {
			t.Errorf("no error says %q: %v", want, findings)
		}
	}
}

func TestMendMakesNoEditThatDoesNotHelp(t *testing.T) {
	const text = "[Application]\nversion = 2\n"
	if got, mended := Mend(ActivityFile, []byte(text), nil); string(got) != text || len(mended) > 0 {
		t.Errorf("%d edits made it %.200q", len(mended), got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(activity))
	f.Add([]byte(program))
	f.Add([]byte("\ufeff[activity]\nclass = a.B\nlicence = 5%\nicon = a.svg\nicon = a.svg\nversion = 2"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, name := range []string{ActivityFile, SweetsFile, "activity.linfo"} {
			once, _ := Mend(name, data, nil)
			if twice, mended := Mend(name, once, nil); len(mended) > 0 {
				t.Fatalf("%s: mending %q again gives %q", name, once, twice)
			}
		}
	})
}

func TestMappedValuesStayAsInterpolated(t *testing.T) {
	r, findings := Parse(SweetsFile, []byte(`[Library]
context = tool
version = 2
[Flatpak]
branch = %%(sdk)s "x"; # y
sdk = v%(version)s
runtime_version = %%(runtime-version)s
comand = tool
[Publish]
remote = a\,b
`))
	got := []string{r.Flatpak.Branch, r.Flatpak.SDK, r.Flatpak.RuntimeVersion, r.Flatpak.Command, r.Publish.Remote}
	if want := []string{`%(sdk)s "x"; # y`, "v2", "%(runtime-version)s", "", `a\,b`}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	unknown := slices.DeleteFunc(findings, func(d Diagnostic) bool { return d.Rule != RuleUnknownKey })
	if len(unknown) != 1 || !strings.Contains(unknown[0].Message, `"command"`) {
		t.Errorf("the unknown options are %v", unknown)
	}
}
