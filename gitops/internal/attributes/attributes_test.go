package attributes

import (
	"strings"
	"testing"
)

// FuzzStack expects that a last line beats all before it, whatever those hold.
func FuzzStack(f *testing.F) {
	f.Add("[attr]a b -text\n[attr]b a\n\"x y\" a\n**/[!a-c]?\\* eol=crlf", "d/x y")
	f.Fuzz(func(t *testing.T, file, name string) {
		if name == "" || strings.HasSuffix(name, "/") {
			return
		}
		if set := (Stack{}).With("", []byte(file+"\n* export-ignore")).Of(name, false); !set.ExportIgnore {
			t.Fatalf("%+v", set)
		}
	})
}
