package shell

import (
	"os/exec"
	"strings"
	"testing"

	"git-sweets/recipe"
)

// TestConstantsStayText has sh print the words that it makes of a command.
func TestConstantsStayText(t *testing.T) {
	const dir = `/a b/it's "$x" ` + "`y`;*"
	for command, want := range map[recipe.Template]string{
		`%(DESTDIR)s/x`: "[@/x]", `"%(DESTDIR)s/x"`: "[@/x]", `'%(DESTDIR)s/x'`: "[@/x]", `a\ b=%(DESTDIR)s`: "[a b=@]",
		`"$(printf %%s %(DESTDIR)s)"`: "[@]", `%(CFLAGS)s`: "[-O2][-g]",
		`CFLAGS=%(CFLAGS)s`: "[CFLAGS=-O2 -g]", `"%(CFLAGS)s -s"`: "[-O2 -g -s]",
	} {
		cmd := exec.Command("sh", "-c",
			"printf '[%s]' "+Expand(command, func(c recipe.Constant) string { return string(c) }))
		cmd.Env = []string{"DESTDIR=" + dir, "CFLAGS=-O2 -g"}
		if got, err := cmd.Output(); err != nil || string(got) != strings.ReplaceAll(want, "@", dir) {
			t.Errorf("%s gives %s; error %v", command, got, err)
		}
	}
}

func TestQuotedTextIsOneWord(t *testing.T) {
	for text, published := range map[string]string{
		"a/b-1.0+x": "a/b-1.0+x", "": "''", "done": "done", "ñ": "'ñ'", "a=b": "'a=b'",
		"it's $x": `'it'\''s $x'`, "a\nb\xff": "'a\nb\xff'",
	} {
		if got := QuotePublished(text); got != published {
			t.Errorf("%q is published as %s, want %s", text, got, published)
		}
		got, err := exec.Command("sh", "-c", "printf '[%s]' "+Quote(text)+" "+published).Output()
		if want := strings.Repeat("["+text+"]", 2); err != nil || string(got) != want {
			t.Errorf("%q comes back as %q; error %v", text, got, err)
		}
	}
}
