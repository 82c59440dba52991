package recipe

import (
	"fmt"
	"strings"
	"testing"

	"git-sweets/recipe/version"
)

func semantic(text string) version.Version {
	v, _ := version.ParseSemantic(text)
	return v
}

// In each, @ is the project's own version. Every other 1.0.0 must stay.
var versionFileSamples = []struct{ path, pattern, text string }{
	{"pyproject.toml", "", "[tool.x]\nversion = \"1.0.0\"\ntext = '''\n[project]\nversion = \"1.0.0\"\n'''\n" +
		"[ project ] # 1.0.0\r\n# version = \"1.0.0\"\r\nversion\t=  '@' # 1.0.0\r\n[project.x]\nversion = \"1.0.0\""},
	{"a/pyproject.toml", "", "tool.poetry.version = \"@\"\n[tool.poetry.dependencies]\nx = {version = \"1.0.0\"}"},
	{"Cargo.toml", "", "[dependencies.x]\nversion = \"1.0.0\"\n[package]\nrust-version = \"1.0.0\"\nversion = \"@\"\n" +
		"[workspace.package]\nversion = \"1.0.0\"\n"},
	{"Cargo.toml", "", "[package]\nversion.workspace = true\n[workspace]\npackage = {version = \"@\"}\n"},
	{"Cargo.lock", "", "version = 3\n[[package]]\nname = \"a\"\nversion = \"1.0.0\"\nsource = \"registry+x\"\n" +
		"[[package]]\nname = \"b\"\nversion = \"@\"\n[[package]]\nname = \"c\"\nversion = \"0.3.0\"\n"},
	{"package.json", "", "\ufeff " + `{"é":[{"version":"1.0.0"}],"scripts":{"version":"1.0.0"},  "version" : "@"}`},
	{"package-lock.json", "", `{"version":"@","packages":{"":{"version":"@"},"node_modules/x":{"version":"1.0.0"}}}`},
	{"meson.build", "", "# project('x', version: '1.0.0')\nproject('a)', ['c'], meson_version: '1.0.0',\n" +
		"  default_options: ['version: 1.0.0'], # version: '1.0.0'\n  version : '@')\nlibrary('x', version: '1.0.0')"},
	{"CMakeLists.txt", "", "cmake_minimum_required(VERSION 1.0.0)\n#[[\nproject(x VERSION 1.0.0)\n]]\n" +
		"PROJECT (x DESCRIPTION \"VERSION 1.0.0 (a)\" # VERSION 1.0.0\n VERSION \"@\")\nset(X VERSION 1.0.0)"},
	{"configure.ac", "", "dnl AC_INIT([x], [1.0.0])\nAC_PREREQ([1.0.0])\nAC_INIT([Ren\xe9, 1.0.0],\n [@], [1.0.0])"},
	{"configure.ac", "", "AC_INIT(x, @)\n"},
	{"VERSION", "", "v@\r\n"},
	{"a.py", `VERSION = "%(version)s"`, "LIB_VERSION = \"1.0.0\"\nVERSION  =\t\"@\"\nVERSION = \"3\"\n"},
	{"README", "tool-%(version)s.tar.gz", "tool-@.tar.gz, tool-0.9.tar.gz, tool-1.0.0xtar.gz, tool-@.tar.gz"},
	{"a.1", "version %(version)s", "This is version @. It needs version 1.0.0.1."},
}

func TestSetChangesOnlyTheProjectsVersion(t *testing.T) {
	for _, c := range versionFileSamples {
		f, before := VersionFile{c.path, c.pattern}, []byte(strings.ReplaceAll(c.text, "@", "1.0.0"))
		got, err := f.Set(before, semantic("1.0.0"), semantic("1.10.0"))
		if want := strings.ReplaceAll(c.text, "@", "1.10.0"); string(got) != want {
			t.Errorf("%s: got %q and %v, want %q", c.path, got, err, want)
		}
		if stated, err := f.Read(before, semantic("1.0.0")); err != nil || !stated.Agrees {
			t.Errorf("%s: %+v, %v", c.path, stated, err)
		}
		if stated, err := f.Read(before, semantic("1.10.0")); err != nil || stated.Agrees {
			t.Errorf("%s: no mismatch in %+v, %v", c.path, stated, err)
		}
	}
}

func TestSetSpellsForTheTool(t *testing.T) {
	for _, c := range []struct{ path, text, next, want string }{
		{"package.json", `{"version":"1.0.0"}`, "1.1", `"1.1.0"`},
		{"package.json", `{"version":"1.0"}`, "1.1", `"1.1"`},
		{"package.json", `{"version":"0.0.1"}`, "1.1.0-rc.1", `"1.1.0-rc.1"`},
		{"package.json", `{"version":"1.0.0"}`, "1.1b1", "takes only SemVer"},
		{"package.json", `{"version":"1.0.0",}`, "1.1", "not valid JSON"},
		{"CMakeLists.txt", "project(x VERSION 1.0)", "1.1-rc.1", "VERSION 1.1)"},
		{"CMakeLists.txt", "project(x VERSION ${V})", "1.1", "states no version"},
		{"pyproject.toml", "project.version = '1.0'", "1.1-next", "PEP 440"},
		{"pyproject.toml", "[project]\ndynamic = ['version']", "1.1", "states no version"},
		{"meson.build", "project('x', version: run_command('cat', '1.0').stdout())", "1.1", "states no version"},
		{"meson.build", "project('x', version: '1.0' + x)", "1.1", "states no version"},
		{"configure.ac", "AC_INIT([x], m4_esyscmd([echo 1.0]))", "1.1", "states no version"},
		{"VERSION", "\xff\xfe1\x00.\x000\x00", "1.1", "\xff\xfe1\x00.\x001\x00"},
	} {
		f := VersionFile{Path: c.path}
		got, err := f.Set([]byte(c.text), semantic("1.0"), semantic(c.next))
		if !strings.Contains(string(got)+fmt.Sprint(err), c.want) {
			t.Errorf("%+v: got %q and %v", c, got, err)
		}
		if stated, _ := f.Read(got, semantic(c.next)); err == nil && !stated.Agrees {
			t.Errorf("%+v: lint would refuse %q", c, got)
		}
	}
}

func TestVersionFilesOption(t *testing.T) {
	for value, want := range map[string]string{
		"VERSION; a/VERSION\n  x.js: f(a, '%(version)s');": "[{VERSION } {a/VERSION } {x.js f(a, '%(version)s');}]",

		"x.js": "needs a pattern", "x.js: 1.0": "not PATH: PATTERN", ": %(version)s": "not PATH: PATTERN",
		"../VERSION": "not a path inside", strings.Repeat("VERSION;", 201): "more than 200",
	} {
		r, findings := Parse(SweetsFile, []byte("[Library]\ncontext=a\nversion=1\n[Publish]\nversion_files = "+value))
		if got := fmt.Sprint(r.Publish.VersionFiles, findings); !strings.Contains(got, want) {
			t.Errorf("%q: got %s", value, got)
		}
	}
}

func FuzzVersionFile(f *testing.F) {
	for _, c := range versionFileSamples {
		f.Add(c.path, []byte(strings.ReplaceAll(c.text, "@", "1.0.0")))
	}
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		file, next := VersionFile{Path: name}, semantic("7.7.7")
		StatedLicenses(name, data)
		if got, err := file.Set(data, semantic("1.0.0"), next); err == nil {
			if stated, err := file.Read(got, next); err != nil || !stated.Agrees {
				t.Fatalf("%q becomes %q", data, got)
			}
		}
	})
}
