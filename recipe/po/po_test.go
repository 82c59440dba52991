package po_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"git-sweets/recipe/po"
)

const header = "msgid \"\"\nmsgstr \"\"\n\"Content-Type: text/plain; charset=UTF-8\\n\"\n" +
	"\"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && !(n>4) ? 1 : 2);\\n\"\n\n"

func inCharset(charset string) string { return strings.Replace(header, "UTF-8", charset, 1) }

// sound files are those that msgfmt compiles and Python loads.
var sound = map[string]string{
	"plain":   header + "msgid \"a\"\nmsgstr \"ñ\"\n",
	"escapes": header + `msgid "a\tb\\"` + "\n" + `msgstr "\"x\" \101\x42\a" "more"` + "\n",
	"plurals": header +
		"msgid \"one\"\nmsgid_plural \"many\"\nmsgstr[0] \"1\"\nmsgstr [1] \"\"\nmsgstr[2] \"3\"\n",
	"contexts": header + "msgctxt \"menu\"\nmsgid \"a\"\nmsgstr \"b\"\n\nmsgid \"a\"\nmsgstr \"c\"\n",
	"left out": header +
		"#, c-format, fuzzy\n#| msgid \"old\"\nmsgid \"a\"\nmsgstr \"b\"\n\nmsgid \"c\"\nmsgstr \"\"\n" +
		"\n#, fuzzy\n#~ msgid \"d\"\n#~ msgstr \"e\"\n\nmsgid \"f\"\nmsgstr \"g\"\n",
	"fuzzy header": "#, fuzzy\n" + header + "msgid \"a\"\nmsgstr \"ñ\"\n",
	"latin-1":      inCharset("ISO-8859-1") + "msgid \"a\"\nmsgstr \"\xf1\x80\"\n",
	"shift jis":    inCharset("SHIFT_JIS") + "msgid \"a\"\nmsgstr \"\x95\x5c\"\n",
	"crlf":         strings.ReplaceAll(header+"msgid \"a\"\nmsgstr \"\"\n\"b\"\n", "\n", "\r\n"),
	"bad comment":  header + "# Jos\xe9\nmsgid \"a\" msgstr \"b\"",
	"continued":    header + "msgid \"a\"\nmsgstr \"b\\\nc\"\n",
	"newline":      header + "msgid \"a\\n\"\nmsgstr \"b\"\n",
}

func need(t *testing.T, programs ...string) {
	t.Helper()
	if testing.Short() {
		t.Skip("-short starts no peer")
	}
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("SWEETS_REQUIRE_PEERS") != "" {
			t.Fatalf("%s is not installed", program)
		} else if err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
}

// python is the interpreter itself. What PATH has may be a version manager's script, which starts far more slowly.
var python = sync.OnceValues(exec.Command("python3", "-I", "-c", "import sys; print(end=sys.executable)").Output)

// asPythonReads loads a .mo file as an activity would.
func asPythonReads(t *testing.T, mo []byte) string {
	t.Helper()
	interpreter, err := python()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(string(interpreter), "-I", "-c", `import gettext, sys
c = gettext.GNUTranslations(sys.stdin.buffer)
print(ascii(sorted((str(k), v) for k, v in c._catalog.items() if k)), [c.plural(n) for n in range(6)])`)
	cmd.Stdin = strings.NewReader(string(mo))
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

// msgfmt returns nil if msgfmt writes no file.
func msgfmt(t *testing.T, text string) []byte {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.mo")
	cmd := exec.Command("msgfmt", "-o", out, "-")
	cmd.Stdin = strings.NewReader(text)
	_ = cmd.Run() // It fails for some faults after writing the file, which Sugar then ships.
	mo, _ := os.ReadFile(out)
	return mo
}

func TestAgreesWithMsgfmt(t *testing.T) {
	need(t, "msgfmt", "python3")
	for name, text := range sound {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			catalog, findings := po.Parse("x.po", []byte(text))
			if catalog == nil {
				t.Fatal(findings)
			}
			if got, want := asPythonReads(t, catalog.MO()), asPythonReads(t, msgfmt(t, text)); got != want {
				t.Errorf("got  %swant %s", got, want)
			}
		})
	}
}

// These stop Sugar's builder or the running activity, though what they mean is plain.
func TestMendsWhatPythonCannotLoad(t *testing.T) {
	need(t, "python3")
	const message, want = "msgid \"a\"\nmsgstr \"ñ\"\n", "[('a', '\\xf1')] [1, 0, 1, 1, 1, 1]\n"
	plural := func(rule string) string { return "msgid \"\"\nmsgstr \"Plural-Forms: " + rule + "\\n\"\n" + message }
	for name, text := range map[string]string{
		"no header":       message,
		"byte-order mark": "\ufeff" + message,
		"undeclared":      strings.Replace(message, "ñ", "\xf1", 1),
		"template": "msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=CHARSET\\n" +
			"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\\n\"\n" + message,
		"latin-1 header": "msgid \"\"\nmsgstr \"Last-Translator: Jos\xe9\\n" +
			"Content-Type: text/plain; charset=latin1\\n\"\nmsgid \"a\"\nmsgstr \"\xf1\"\n",
		"open bracket":  plural("nplurals=2; plural=(n != 1;"),
		"no rule":       plural("nplurals=2"),
		"half a choice": plural("nplurals=2; plural=n ? 1;"),
	} {
		catalog, findings := po.Parse("x.po", []byte(text))
		if catalog == nil {
			t.Errorf("%s: %v", name, findings)
		} else if got := asPythonReads(t, catalog.MO()); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestRefusesWhatMsgfmtRefuses(t *testing.T) {
	need(t, "msgfmt")
	for _, c := range []struct {
		body, want string
	}{
		{"msgid \"a\nmsgstr \"b\"\n", "x.po:6: error: the string has no closing quote"},
		{"msgid \"a\"\nmsgstr \"\\q\"\n", `x.po:7: error: \q is not an escape sequence`},
		{"msgid \"a\"\nmsgstr \"b\"\nmsgid \"a\"\nmsgstr \"b\"\n",
			`x.po:8: error: the message "a" is defined again, after line 6`},
		{"msgid \"a\"\nmsgstr \"\xe9\"\n", "x.po:6: error: this entry is not valid in the charset"},
		{"msgid \"a\"\nmsgid \"b\"\nmsgstr \"c\"\n", "x.po:7: error: msgid stands where msgstr is expected"},
		{"msgid \"a\"\nmsgid_plural \"b\"\nmsgstr \"c\"\n", "x.po:8: error: msgstr stands where msgstr[0] is expected"},
		{"msgid \"a\"\nmsgstr \"say \"hi\"\"\n", `x.po:7: error: "hi\"\"" is not a keyword`},
		{"<<<<<<< HEAD\n", `x.po:6: error: "<<<<<<< HEAD" is not a keyword`},
		{"msgid \"a\"\n", "x.po:6: error: this entry ends without its msgstr"},
		{"msgid \"a\"\n#~ msgstr \"b\"\n", "x.po:7: error: only part of this entry"},
	} {
		catalog, findings := po.Parse("x.po", []byte(header+c.body))
		if catalog != nil || !strings.HasPrefix(findings[0].String(), c.want) {
			t.Errorf("%q: got %v, want %s", c.body, findings, c.want)
		}
		if msgfmt(t, header+c.body) != nil {
			t.Errorf("%q: msgfmt compiles it", c.body)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range sound {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		catalog, findings := po.Parse("x.po", data)
		if (catalog == nil) != (findings.Errors() == 1) {
			t.Fatalf("catalog %v with findings %v", catalog != nil, findings)
		}
		if catalog != nil && !strings.Contains(string(catalog.MO()), "charset=UTF-8") {
			t.Fatal("the .mo file declares no charset")
		}
	})
}
