package main

import (
	"bufio"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// killedAt runs git-sweets, and kills it after it has renamed some number of files. Each change
// to an installation is such a step. It reports false if the command has ended before that.
func (s sandbox) killedAt(step int, args ...string) bool {
	cmd := s.command(append([]string{
		"strace", "-fqq", "-o", "/dev/stdout", "-e", "signal=none", "-e", "trace=/^rename",
		"-e", "inject=/^rename:delay_enter=30000", "sh", "-c", `exec git-sweets "$@" >/dev/null`, "sh",
	}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	out, err := cmd.StdoutPipe()
	s.check(errors.Join(err, cmd.Start()))
	for lines := bufio.NewScanner(out); step > 0 && lines.Scan(); {
		if strings.Contains(lines.Text(), " = ") {
			step--
		}
	}
	if step > 0 {
		s.check(cmd.Wait())
		return false
	}
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // It may have ended.
	_ = cmd.Wait()
	s.run("flock", "home/.cache/git-sweets/lock", "true")
	return true
}

// The new version has another program, and needs another version of its library.
func TestAKillAtAnyStep(t *testing.T) {
	t.Parallel()
	need(t, "strace", "flock")
	s, url := hosted(t)
	release := func(v string) {
		s.write("lib/text", "lib"+v)
		s.project("lib", "[Library]\ncontext = lib\nstability = stable\nbinding = replace TEXT text\nversion = "+v).
			run("git-sweets", "release")
		s.run("rm", "-f", "app/1.sh")
		s.write("app/"+v+".sh", "echo app"+v+` $(cat "$TEXT")`)
		s.project("app", fmt.Sprintf("[Application]\ncontext = app\nstability = stable\nversion = %s\n"+
			"requires = lib = %[1]s\nexec = sh %[1]s.sh", v)).run("git-sweets", "release")
	}
	release("1")
	release("2")
	s.run("git-sweets", "install", url+"app.xml", "--version", "1")
	s.run("cp", "-a", "home", "first")
	files := func() string { return s.run("sh", "-c", "find home/.local ! -name '*~' | sort") }
	s.run("git-sweets", "install", url+"app.xml")
	whole := files()
	s.run("cp", "-a", "home", "second")
	seen := map[string]bool{}
	for step := 1; ; step++ {
		s.run("sh", "-c", "rm -r home; cp -a first home")
		if !s.killedAt(step, "install", url+"app.xml") {
			break
		}
		said := s.run("home/.local/bin/app")
		if seen[said] = true; said != "app1 lib1" && said != "app2 lib2" {
			t.Fatalf("after step %d the program says %q", step, said)
		}
		s.says("git-sweets list | grep ^app", " "+said[3:4]+" ")
		// Neither a command about something else, nor running it again, takes away what is needed.
		s.says("git-sweets uninstall absent; home/.local/bin/app", said)
		s.says("git-sweets install "+url+"app.xml && home/.local/bin/app", "app2 lib2")
		if got := files(); got != whole {
			t.Fatalf("after step %d and a further run there is\n%s\nin place of\n%s", step, got, whole)
		}
	}
	if len(seen) != 2 {
		t.Fatal("the kills have not fallen on both sides:", seen)
	}
	for step := 1; ; step++ {
		s.run("sh", "-c", "rm -r home; cp -a second home")
		if !s.killedAt(step, "uninstall", "app") {
			break
		}
		s.says("git-sweets uninstall app; find home/.local -type f | wc -l | sed 's/.*/<&>/'", "<0>")
	}
}

func TestAnUpdateWithNoNewsMovesNoFile(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	p.run("git-sweets", "release")
	s.run("git-sweets", "install", l.url+"tool.xml")
	l.take()
	if s.says("git-sweets update", "Up to date: 1 project"); l.take("")[0] != 0 {
		t.Error("a feed or a key was fetched again")
	}
}

// Earlier versions recorded only a directory's id, version and digest.
func TestUpdateOfAnEarlierInstallation(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	p.run("git-sweets", "release")
	s.run("git-sweets", "install", url+"tool.xml")
	p.run("git-sweets", "release", "1.1", "--stability", "testing")
	s.run("git-sweets", "install", url+"tool.xml", "--testing", "--dir", "opt")
	need(t, "jq")
	strip := `for pin in home/.config/git-sweets/pins/*; do
		jq '.installed |= (. // [] | map({dir, id, version, digest}))' $pin >stripped; mv stripped $pin; done`
	s.run("sh", "-ec", "rm -r home/.local/bin; "+strip)
	p.run("git-sweets", "release", "1.2")
	p.run("git-sweets", "release", "1.3", "--stability", "testing")
	s.says("git-sweets list", "tool  1.0", "tool  1.1")
	s.says("git-sweets update", "from 1.0 to 1.2", "from 1.1 to 1.3")
	s.run("home/.local/bin/tool")
	// An earlier version may be run again.
	s.run("sh", "-ec", strip+"; git-sweets uninstall home/.local/share/git-sweets/tool; rmdir home/.local/bin")
}

func TestUpdatePastAMirrorThatIsBehind(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	p.run("git-sweets", "release")
	s.run("git-sweets", "mirror", "sync", "mirror.git", url)
	l := s.lineTo("mirror.git")
	s.run("git-sweets", "install", l.url, "tool")
	p.run("git-sweets", "release", "1.1")
	l.set(func(w http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		http.NotFound(w, r)
		return true
	})
	s.says("git-sweets update", "from 1.0 to 1.1")
	l.set(nil)
	s.says("git-sweets update", "Up to date")
	s.says("git-sweets list --json", `"source": "`+l.url)
}

// The second site's feed is the older one, so its date cannot decide.
func TestAnActivityFromAnotherSite(t *testing.T) {
	t.Parallel()
	s, _ := hosted(t)
	example, err := filepath.Abs("../../examples/hello-activity")
	s.check(err)
	s.run("cp", "-R", example, "project")
	p := s.in("project")
	p.commit()
	s.run("git", "-C", "remote.git", "config", "sweets.branch", "first")
	first := s.serve("remote.git")
	s.run("git", "config", "--global", "sweets.url", first)
	second := s.serve("project")
	p.run("git-sweets", "release", "--url", second)
	p.run("git-sweets", "release", "--remote", s.path("remote.git"), "--branch", "first")
	p.run("git-sweets", "release", "2", "--remote", s.path("remote.git"), "--branch", "first")
	s.run("git-sweets", "install", first, "--all")
	s.run("git-sweets", "install", second, "--all")
	s.says("git-sweets update; git-sweets list --json", "Up to date: 1 project", `"feed": "`+second)
}
