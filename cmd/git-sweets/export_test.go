package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

// TestSourceMatchesGitArchive builds trees with generated .gitattributes, and
// expects what git itself exports.
func TestSourceMatchesGitArchive(t *testing.T) {
	t.Parallel()
	patterns := []string{
		"*.txt", "a*", "/a.txt", "doc", "doc/", "/doc/", "doc/*", "doc/**", "**/deep",
		"src/**/a.txt", "**/src/*.c", "?.c", "[ab].txt",
		"[!a].txt", "[a-c].*", `"with space"`, `"\303\261.txt"`, "ñ*", `\[x\]`, "src/deep/",
		"*", "[[:digit:]]*", "a**t", "!a.txt", "deep/a.txt",
	}
	attributes := []string{
		"export-ignore", "export-ignore", "-export-ignore", "!export-ignore", "export-subst", "hidden", "-hidden",
		"ident", "text eol=crlf", "text=auto eol=crlf", "binary", "eol=lf", "-crlf eol=crlf",
	}
	for seed := range uint64(25) {
		random := rand.New(rand.NewPCG(seed, 0))
		lines := func() string {
			var text strings.Builder
			for range 4 {
				fmt.Fprintln(&text, patterns[random.IntN(len(patterns))], attributes[random.IntN(len(attributes))])
			}
			return text.String()
		}
		s := newSandbox(t).in("project")
		for _, dir := range []string{"", "doc/", "src/", "src/deep/", "src/doc/"} {
			for _, name := range []string{"a.txt", "b.txt", "c.c", "with space", "ñ.txt", "[x]", "7z"} {
				s.write(dir+name,
					"$Id$\n$Format:%H %an <%ae> %ct %cI%n%s 100%%$ and $Format:%h$ "+
						"$Format:%<(12)%h|%>(9)%t|%+h% t%n$ $Format:%w(72)%s$ $Format:%<(5,trunc)%h %s$\n")
			}
			s.write(dir+"9.txt", "no NUL, \x01 but no text\n")
		}
		s.check(os.Chmod(s.path("c.c"), 0o755))
		s.check(os.Symlink("../a.txt", s.path("doc/link")))
		s.write("sweets.recipe", fmt.Sprintf(plainRecipe, "tool"))
		s.write(".gitattributes", "[attr]hidden export-ignore\n"+lines()+"/sweets.recipe -export-ignore\n")
		s.write("src/.gitattributes", lines())
		s.with("GIT_COMMITTER_DATE=" + fmt.Sprint(1_500_000_000+seed, " -0330")).commit()

		s.run("git", "sweets", "build", "--only", "source", "-o", "..")
		s.run("git", "-c", "tar.umask=022", "archive", "--prefix=git/", "-o", "../git.tar", "HEAD")
		// Git keeps a directory that export-ignore has emptied.
		const list = `find "$1" ! -type d -printf '%P %m %l %T@\n' | sort; ` +
			`cd "$1"; find . -type f -exec cksum {} + | sort`
		top := s.in("..")
		top.run("sh", "-c", "tar -xpf git.tar && tar -xpf tool-1.0.tar.gz")
		if want, got := top.run("sh", "-c", list, "-", "git"), top.run("sh", "-c", list, "-", "tool-1.0"); got != want {
			t.Fatalf("seed %d, with\n%s\nand in src\n%s\ngit exports\n%s\nand git-sweets\n%s", seed,
				s.read(".gitattributes"), s.read("src/.gitattributes"), want, got)
		}
	}
}
