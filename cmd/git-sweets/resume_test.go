package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// unreleased returns a project that has released 1.0 to remote.git, and has one commit since.
func unreleased(t *testing.T) sandbox {
	s := newSandbox(t)
	s.run("git", "init", "-q", "--bare", "remote.git")
	s.run("git", "sweets", "key", "generate")
	p := s.in("project")
	p.write("sweets.recipe", fmt.Sprintf(plainRecipe, "tool")+"[Publish]\nurl = http://127.0.0.1/\n")
	p.write("NEWS", "1.0\n\n* First\n")
	p.commit()
	p.run("git", "remote", "add", "origin", "../remote.git")
	p.run("git", "sweets", "release")
	p.commit()
	return s
}

// copied returns the project in a fresh copy of an unreleased sandbox.
func (s sandbox) copied(name string) sandbox {
	s.check(os.Mkdir(s.path(name), 0o755))
	s.run("cp", "-R", "project", "remote.git", name)
	return s.in(name + "/project")
}

// checkFinishes checks the remote after a run was cut off, runs the command again, and checks the result.
func (s sandbox) checkFinishes() {
	s.t.Helper()
	// What the run had left to finish may still be at it.
	for try := 0; ; try++ {
		refs := s.run("git", "-C", "../remote.git", "for-each-ref", "--format=%(subject)")
		if n := strings.Count(refs, "1.1"); n == 0 || n == 3 {
			break
		} else if try == 20 {
			s.t.Fatalf("%s: the remote is half changed:\n%s", s.dir, refs)
		}
		time.Sleep(50 * time.Millisecond)
	}
	s.run("git-sweets", "release", "--bump")
	got := s.run("sh", "-ec",
		"git-sweets verify ../remote.git | head -1; git tag; git status --porcelain; "+
			"git -C ../remote.git tag; git -C ../remote.git rev-list --count main; grep -c 1.1 NEWS")
	if want := "tool.xml: OK, 2 versions and 2 archives\nv1.0\nv1.1\nv1.0\nv1.1\n3\n1"; got != want {
		s.t.Fatalf("%s: got\n%s", s.dir, got)
	}
}

// killer stands in for git, and kills its caller just before or after the git
// command of a given number. Each step of a release ends in one. After a command that only
// reads, all is as it was before it, so those count only for the kills before.
const killer = `#!/bin/sh
PATH=${PATH#*:}
[ $WHEN = before ] || for word; do
	case $word in cat-file|show-ref|rev-list|rev-parse|merge-base|ls-remote|var|--list) exec git "$@" ;; esac
done
n=1
until (set -C; : >"$COUNT$n") 2>/dev/null; do n=$((n + 1)); done
[ $n -eq "$KILL_AT" ] || exec git "$@"
[ $WHEN = before ] || git "$@"
kill -9 $PPID
`

// leaked returns a project that has released 1.0 and 1.1 to remote.git, and to a mirror.
func leaked(t *testing.T) sandbox {
	s := unreleased(t)
	p := s.in("project")
	p.run("git", "init", "-q", "--bare", "../remote.git/copy.git")
	p.run("git", "config", "sweets.mirrors", "../remote.git/copy.git")
	p.run("git", "sweets", "release", "--bump")
	return s
}

// withdraws returns a check for a command that takes a version off the site, and with --purge out of its history.
func withdraws(gone string, args []string) func(sandbox) {
	return func(s sandbox) {
		s.t.Helper()
		// At any moment the site is sound, with the version or without it. A push may still be arriving.
		s.run("git-sweets", "verify", "../remote.git")
		for try := 0; ; try++ {
			_, complaint, status := s.try(append([]string{"git-sweets"}, args...)...)
			if status == 0 {
				break
			} else if try == 20 || !strings.Contains(complaint, "is at work") {
				s.t.Fatalf("%s: exit status %d: %s", s.dir, status, complaint)
			}
			time.Sleep(50 * time.Millisecond)
		}
		listing := "ls-tree -r"
		if slices.Contains(args, "--purge") {
			listing = "log --name-only"
		}
		got := s.run("sh", "-ec", `git-sweets verify ../remote.git | head -1
			for site in . ../remote.git ../remote.git/copy.git; do git -C $site rev-parse sweets; done | uniq | wc -l
			git rev-list --count sweets; git `+listing+` sweets | grep -c archives/tool/`+gone+` || :`)
		if want := "tool.xml: OK, 1 version and 1 archive\n1\n3\n0"; got != want {
			s.t.Fatalf("%s: got\n%s", s.dir, got)
		}
	}
}

func TestKilledAtEveryStep(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ command, gone string }{
		{"release --bump", ""}, {"remove 1.1", "1.1"}, {"remove 1.1 --purge", "1.1"}, {"prune --keep 1 --purge", "1.0"},
	} {
		args := strings.Fields(c.command)
		prepare, check := leaked, withdraws(c.gone, args)
		if c.gone == "" {
			prepare, check = unreleased, sandbox.checkFinishes
		}
		for _, when := range []string{"before", "after"} {
			t.Run(c.command+" "+when, func(t *testing.T) {
				t.Parallel()
				prepare(t).killAtEveryStep(when, args, check)
			})
		}
	}
}

func (s sandbox) killAtEveryStep(when string, args []string, check func(sandbox)) {
	s.write("bin/git", killer)
	s.check(os.Chmod(s.path("bin/git"), 0o755))
	for step := 1; ; step++ {
		p := s.copied(fmt.Sprint(step))
		_, complaint, status := p.with("PATH="+s.path("bin")+":"+os.Getenv("PATH"),
			"COUNT="+p.path("../count"), fmt.Sprint("KILL_AT=", step), "WHEN="+when).
			try(append([]string{"git-sweets"}, args...)...)
		if status > 0 || status == 0 && step < map[string]int{"before": 15, "after": 5}[when] {
			s.t.Fatalf("step %d: exit status %d: %s", step, status, complaint)
		}
		if check(p); status == 0 {
			return
		}
	}
}

// A release reaches the remote just before a purge does, and just after a release has looked at it.
func TestPurgeAndReleaseRace(t *testing.T) {
	t.Parallel()
	purge, release := "git-sweets remove 1.1 --purge", "git-sweets release 1.2"
	for _, order := range [][]string{{purge, release}, {release, purge}} {
		s := leaked(t)
		s.run("git", "clone", "-q", "remote.git", "colleague")
		p := s.in("project")
		p.write(".git/hooks/pre-push", "#!/bin/sh\nrm $0; unset GIT_DIR; cd ../colleague && "+order[1]+" >&2\n")
		p.check(os.Chmod(p.path(".git/hooks/pre-push"), 0o755))
		p.run(strings.Fields(order[0])...)
		got := s.run("sh", "-ec", `git-sweets verify remote.git | head -1
			git -C remote.git log --format= --name-only sweets -- '*.tar.gz' | sort -u | xargs`)
		if want := "tool.xml: OK, 2 versions and 2 archives\n" +
			"archives/tool/1.0/tool-1.0.tar.gz archives/tool/1.2/tool-1.2.tar.gz"; got != want {
			t.Errorf("%q: got\n%s", order, got)
		}
	}
}

func TestKilledAtRandom(t *testing.T) {
	t.Parallel()
	s, random := unreleased(t), rand.New(rand.NewPCG(5, 0))
	whole := s.copied("whole")
	start := time.Now()
	whole.run("git-sweets", "release", "--bump")
	length := time.Since(start)
	for i := range 24 {
		p := s.copied(fmt.Sprint(i))
		cmd := p.command("git-sweets", "release", "--bump")
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		s.check(cmd.Start())
		time.Sleep(time.Duration(random.Float64() * float64(length)))
		_ = syscall.Kill(-cmd.Process.Pid, []syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT}[i%3])
		_ = cmd.Wait()
		p.checkFinishes()
	}
}

// TestFullDisk limits the size of files, so that each kind of write fails in turn.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	s := unreleased(t)
	for _, blocks := range []string{"0", "1", "3"} {
		p := s.copied(blocks)
		_, complaint, status := p.try("sh", "-c", "trap '' XFSZ; ulimit -f "+blocks+
			"; exec git-sweets release --bump")
		if status != 1 || p.run("git", "tag") != "v1.0" {
			t.Fatalf("%s blocks: exit status %d: %s", blocks, status, complaint)
		}
		p.checkFinishes()
	}
}

func TestPushOverHTTP(t *testing.T) {
	t.Parallel()
	s := unreleased(t)
	git, err := exec.LookPath("git")
	s.check(err)
	backend := &cgi.Handler{
		Path: git, Args: []string{"http-backend"},
		Env: append([]string{"GIT_PROJECT_ROOT=" + s.dir, "GIT_HTTP_EXPORT_ALL=1", "REMOTE_USER=me"}, s.env...),
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "sesame" {
			w.Header().Set("WWW-Authenticate", "Basic")
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		backend.ServeHTTP(w, r)
	}))
	defer server.Close()
	p := s.in("project").with("GIT_TERMINAL_PROMPT=0")
	p.run("git", "remote", "set-url", "origin", server.URL+"/remote.git")
	// A recent git refuses the sandbox's proxy before it reads no_proxy.
	p.run("git", "config", "--global", "http."+server.URL+".proxy", "")
	_, complaint, status := p.try("git-sweets", "release", "--bump")
	if status != 1 || !strings.Contains(complaint, "cannot reach the remote") {
		t.Fatalf("without credentials: exit status %d: %s", status, complaint)
	}
	p.run("git", "config", "--global", "credential.helper", "!echo username=me; echo password=sesame; :")
	p.checkFinishes()
	p.run("git-sweets", "verify", server.URL+"/remote.git")
}
