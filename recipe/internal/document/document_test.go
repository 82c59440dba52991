package document

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// configparser prints, for each text, null if it is refused, or else its options.
const configparser = `
import configparser, json, sys
def read(text):
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(text)
    except Exception:
        return None
    sections = dict(parser._sections, DEFAULT=parser.defaults())
    return sorted("%s|%s|%s" % (name, key, value) for name in sections for key, value in sections[name].items())
json.dump([read(text) for text in json.load(sys.stdin)], sys.stdout)
`

func randomFile(random *rand.Rand) string {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	text := pick("[Activity]\n", "[Activity]\n", "[Activity]\n", " [A] x\n", "")
	for range random.IntN(8) {
		option := pick("a", "B", "c d", "É", "e[x]", "f", "g", "h") + pick("=", " = ", ":", "\t:\t") +
			pick("", "1", "a;b", "x # y", "`q`", `"q"`, `z\`, "k=v", "%")
		text += pick("", "", "", " ", "\t", "   ") +
			pick(option, option, option, option, "", "# note", "; note", "word",
				"[B]", "[DEFAULT]", "[]", "=", "[a]b]") +
			pick("\n", "\n", "\r\n", " \n", "\u00a0\n", "\x1c\n")
	}
	return strings.TrimSuffix(text, pick("", "\n"))
}

func TestReadsAsConfigparser(t *testing.T) {
	if testing.Short() {
		t.Skip("-short starts no peer")
	}
	if _, err := exec.LookPath("/usr/bin/python3"); err != nil && os.Getenv("SWEETS_REQUIRE_PEERS") == "" {
		t.Skip("python3 is not installed")
	}
	random := rand.New(rand.NewPCG(1, 2))
	texts := make([]string, 4000)
	for i := range texts {
		texts[i] = randomFile(random)
	}
	input, err := json.Marshal(texts)
	if err != nil {
		t.Fatal(err)
	}
	python := exec.Command("/usr/bin/python3", "-I", "-X", "utf8", "-c", configparser)
	python.Stdin = bytes.NewReader(input)
	output, err := python.Output()
	var want [][]string
	if err != nil || json.Unmarshal(output, &want) != nil {
		t.Fatal(err, string(output))
	}
	accepted := 0
	for i, text := range texts {
		d := Parse([]byte(text))
		var got []string
		for _, s := range d.Sections {
			for _, e := range d.Entries(s.Name) {
				got = append(got, s.Name+"|"+e.Key+"|"+e.Value)
			}
		}
		if slices.Sort(got); (want[i] == nil) != (len(d.Problems) > 0) ||
			want[i] != nil && !slices.Equal(got, want[i]) {
			t.Fatalf("%q: got %q and %v, want %q", text, got, d.Problems, want[i])
		}
		if want[i] != nil {
			accepted++
		}
	}
	if accepted < len(texts)/4 {
		t.Fatalf("only %d files were valid", accepted)
	}
}

func FuzzSet(f *testing.F) {
	f.Add([]byte("[A]\r\n k = 1\r\n  more\r\n[B]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		d := Parse(data)
		edited, err := d.Apply(d.Set("A", "k", "new"))
		if err == nil && len(d.Problems) == 0 && d.Encoding.Name == "" && !bytes.ContainsAny(data, "\r\x00") &&
			!strings.HasPrefix(Parse(edited).Get("A", "k").Value, "new") {
			t.Fatalf("%q becomes %q", data, edited)
		}
	})
}
