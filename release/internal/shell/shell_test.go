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
		`"$(printf %%s %(DESTDIR)s)"`: "[@]", `%(CFLAGS)s`: "[-O2][-g]", `CFLAGS=%(CFLAGS)s`: "[CFLAGS=-O2 -g]", `"%(CFLAGS)s -s"`: "[-O2 -g -s]",
	} {
		cmd := exec.Command("sh", "-c", "printf '[%s]' "+Expand(command, func(c recipe.Constant) string { return string(c) }))
		cmd.Env = []string{"DESTDIR=" + dir, "CFLAGS=-O2 -g"}
		if got, err := cmd.Output(); err != nil || string(got) != strings.ReplaceAll(want, "@", dir) {
			t.Errorf("%s gives %s; error %v", command, got, err)
		}
	}
}
