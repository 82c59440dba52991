package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/cgi"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

// gitLine serves the sandbox's repositories over HTTP.
func (s sandbox) gitLine() *line {
	git, err := exec.LookPath("git")
	s.check(err)
	l := s.newLine(&cgi.Handler{
		Path: git, Args: []string{"http-backend"}, Stderr: io.Discard,
		Env: append([]string{"GIT_PROJECT_ROOT=" + s.dir, "GIT_HTTP_EXPORT_ALL=1", "REMOTE_USER=me"}, s.env...),
	})
	// A recent git refuses the sandbox's proxy before it reads no_proxy.
	s.run("git", "config", "--global", "http."+l.url+".proxy", "")
	return l
}

// archiveSize is about that of each archive of withHistory.
const archiveSize = 220_000

// withHistory has released five versions that have nothing in common, to a remote that may allow filters.
func withHistory(t *testing.T, filters bool) (s, p sandbox, git *line) {
	s, p, _ = onALine(t)
	s.run("git", "-C", "remote.git", "config", "uploadpack.allowFilter", fmt.Sprint(filters))
	for i := range uint64(5) {
		p.write("data", noise(i))
		p.change(fmt.Sprint("1.", i))
	}
	return s, p, s.gitLine()
}

func (s sandbox) checkWhole() {
	s.t.Helper()
	if got := s.run("sh", "-ec", `git fsck --no-dangling 2>&1; git gc -q; git log -p --all >/dev/null
		git config --get-regexp 'promisor|partialclone' || :
		find "$(git rev-parse --git-dir)" -name 'tmp_*'`); got != "" {
		s.t.Fatal(got)
	}
}

func TestAShallowCloneFetchesOnlyWhatItNeeds(t *testing.T) {
	t.Parallel()
	for _, filters := range []bool{true, false} {
		s, _, git := withHistory(t, filters)
		s.run("sh", "-c", "git clone -q --bare remote.git copy.git && git -C copy.git branch -f sweets sweets~3")
		s.run("git", "clone", "-q", "--depth=1", "--branch=tool", git.url+"remote.git", "job")
		job := s.in("job")
		// This is how actions/checkout leaves it.
		job.run("git", "config", "remote.origin.fetch", "+refs/heads/*:refs/remotes/origin/*")
		job.run("git", "config", "sweets.tag", "tool-%(version)s")
		git.take()
		job.run("git-sweets", "status")
		job.change("2.0")
		if sent := git.take("git-upload-pack")[0]; filters != (sent < archiveSize*3/2) {
			t.Errorf("filters=%v: %d bytes were fetched", filters, sent)
		}
		job.checkWhole()
		job.run("sh", "-ec",
			`git clone -q . ../again; test $(git rev-parse origin/tool) = $(git rev-parse tool-2.0^{})`)
		s.run("git", "-C", "remote.git", "cat-file", "-e", "sweets:archives/tool/2.0/tool-2.0.tar.gz.from-1.4.delta")

		// A mirror that is behind gets all, and the clone's other commands find the site.
		job.run("git-sweets", "promote", "2.0", "testing", "--mirrors", "../copy.git")
		s.run("git-sweets", "verify", "copy.git")
		job.checkWhole()
		if got := job.run("git-sweets", "verify"); !strings.Contains(got, "OK, 6 versions") {
			t.Error(got)
		}
		job.checkWhole()
	}
}

func TestAMirrorFetchesOnlyWhatItKeeps(t *testing.T) {
	t.Parallel()
	s, p, git := withHistory(t, true)
	syncs := func(most int, args ...string) {
		t.Helper()
		s.run(append([]string{"git-sweets", "mirror", "sync", "m.git"}, args...)...)
		if sent := git.take("git-upload-pack")[0]; sent > most {
			t.Errorf("%q: %d bytes were fetched", args, sent)
		}
		s.run("git-sweets", "verify", "m.git")
		s.in("m.git").checkWhole()
	}
	syncs(archiveSize*5/4, git.url+"remote.git", "--keep", "1")
	p.change("2.0")
	syncs(archiveSize / 10)
	syncs(archiveSize*5/4, "--keep", "3")
}

func TestACutGitSyncGoesOn(t *testing.T) {
	t.Parallel()
	s, p, git := withHistory(t, true)
	for i := range uint64(7) {
		p.write("data", noise(5+i))
		p.change(fmt.Sprint("2.", i))
	}
	// Git init was cut off too.
	s.write("m.git/HEAD.lock", "")
	s.check(os.MkdirAll(s.path("m.git/refs/heads"), 0o755))
	var sent atomic.Int64
	git.set(func(w http.ResponseWriter, r *http.Request, site http.Handler) bool {
		site.ServeHTTP(&cutOff{w, max(0, 8*archiveSize-int(sent.Load())), &sent}, r)
		return true
	})
	s.refuses("not every source", "mirror", "sync", "m.git", git.url+"remote.git")
	if litter := s.run("find", "m.git", "-name", "tmp_*"); litter != "" {
		t.Error(litter)
	}
	git.set(nil)
	git.take()
	s.run("git-sweets", "mirror", "sync", "m.git", git.url+"remote.git")
	if again := git.take("git-upload-pack")[0]; again > 8*archiveSize {
		t.Errorf("%d bytes were fetched again", again)
	}
	s.run("git-sweets", "verify", "m.git")
}

func TestCompactGivesBackTheDisk(t *testing.T) {
	t.Parallel()
	s, p, git := withHistory(t, false)
	size := func(dir string) int {
		n, err := strconv.Atoi(strings.Fields(s.run("du", "-sb", "--exclude=hooks", dir))[0])
		s.check(err)
		return n
	}
	p.run("git-sweets", "mirror", "bundle", "../site.bundle")
	for name, source := range map[string]string{"git": git.url + "remote.git", "bundle": "site.bundle"} {
		s.run("git-sweets", "mirror", "sync", name, source, "--keep", "1")
		for range 2 {
			s.run("git-sweets", "mirror", "compact", name)
			s.in(name).checkWhole()
		}
		if s.run("git-sweets", "verify", name); size(name) > 2*archiveSize {
			t.Errorf("%s: %d bytes", name, size(name))
		}
	}

	// The next sync still brings only what is new, and an older version can be had again.
	before := p.run("git", "rev-parse", "sweets")
	p.write("data", noise(9))
	p.change("2.0")
	p.run("git-sweets", "mirror", "bundle", "../site.bundle", "--since", before)
	git.take()
	for _, name := range []string{"git", "bundle"} {
		if got := s.run("git-sweets", "mirror", "sync", name); !strings.Contains(got, "has version 2.0") {
			t.Error(got)
		}
		s.in(name).checkWhole()
	}
	if sent := git.take("git-upload-pack")[0]; sent > archiveSize*5/4 {
		t.Errorf("%d bytes were fetched", sent)
	}
	s.run("git-sweets", "mirror", "sync", "git", "--keep", "0")
	if got := s.run("git-sweets", "verify", "git"); !strings.Contains(got, "6 versions and 6 archives") {
		t.Error(got)
	}
	s.refuses("bring a whole bundle", "mirror", "sync", "bundle", "--keep", "3")
	s.in("bundle").checkWhole()

	// A source that fails leaves no second copy of what the others brought.
	s.refuses("not every source", "mirror", "sync", "two", "remote.git", "absent.git")
	if size("two") > 7*archiveSize {
		t.Errorf("%d bytes", size("two"))
	}
	s.refuses("is not a mirror", "mirror", "compact", "remote.git")
}

func TestVerifyFetchesTheSiteOfASingleBranchClone(t *testing.T) {
	t.Parallel()
	s, _ := hosted(t)
	s.project("tool", fmt.Sprintf(plainRecipe, "tool")).run("git", "sweets", "release")
	s.run("git", "clone", "-q", "--single-branch", "-b", "tool", "remote.git", "single")
	s.in("single").says("git sweets verify", "tool.xml: OK, 1 version")
}
