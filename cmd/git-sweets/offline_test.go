package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// serve serves a repository until the test ends.
func (s sandbox) serve(dir string) string {
	address, stop, err := startServer(s.command("git-sweets", "serve", "--listen", "127.0.0.1:0", dir))
	s.check(err)
	s.t.Cleanup(func() { s.check(stop()) })
	return address
}

func TestMirrorsWorkWithoutTheOrigin(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	s := newSandbox(t)
	for _, name := range []string{"remote.git", "exact.git", "rehosted.git", "pushed.git"} {
		s.run("git", "init", "-q", "--bare", name)
	}
	origin, shutDown, err := startServer(s.command("git-sweets", "serve", "--listen", "127.0.0.1:0", "remote.git"))
	s.check(err)
	exact, rehosted, pushed := s.serve("exact.git"), s.serve("rehosted.git"), s.serve("pushed.git")
	s.run("git", "sweets", "key", "generate")
	s.run("git", "config", "--global", "sweets.url", origin)
	s.run("git", "config", "--global", "sweets.mirrors", s.path("pushed.git")+";"+pushed)
	s.write("words/word", "mirrored\n")
	s.project("words", "[Library]\ncontext = words\nversion = 1\nbinding = replace WORDS .").
		run("git", "sweets", "release")
	s.project("app", "[Application]\ncontext = app\nversion = 1\nrequires = words\nexec = cat $WORDS/word").
		run("git", "sweets", "release")
	s.run("git", "sweets", "install", origin+"app.xml", "--dir", "before")
	s.run("git", "sweets", "mirror", "sync", "exact.git", origin+"app.xml")
	s.run("git", "sweets", "key", "generate", "-o", "school.asc")
	s.run("git", "sweets", "mirror", "sync", "rehosted.git", "remote.git",
		"--url", rehosted, "--sign-with", "school.asc")
	s.check(shutDown())

	if got := s.with("ZEROINSTALL_HOME="+s.path("a")).
		run("zeroinstall", "run", "-c", rehosted+"app.xml"); got != "mirrored" {
		t.Errorf("re-hosted: %q", got)
	}
	s.run("git", "sweets", "verify", rehosted, "--key", "school.asc")
	if got := s.with("ZEROINSTALL_HOME="+s.path("b"), "http_proxy="+exact, "no_proxy=").
		run("zeroinstall", "run", "-c", origin+"app.xml"); got != "mirrored" {
		t.Errorf("through the proxy: %q", got)
	}
	_, said, status := s.try("git", "sweets", "install", origin+"app.xml", "--dir", "after")
	if status != 0 || !strings.Contains(said, "trying "+pushed) {
		t.Errorf("install ends with %d: %s", status, said)
	}
	s.write("app.xml", s.run("git", "-C", "remote.git", "show", "sweets:app.xml")+"\n")
	s.run("git", "sweets", "install", "app.xml", "--dir", "from-file")
	s.run("git", "sweets", "install", exact+"words.xml")

	// The proxy forwards nothing, though this address is alive.
	proxy, err := url.Parse(exact)
	s.check(err)
	response, err := (&http.Client{Transport: &http.Transport{Proxy: http.ProxyURL(proxy)}}).Get(pushed + "app.xml")
	s.check(err)
	if s.check(response.Body.Close()); response.StatusCode != http.StatusForbidden {
		t.Errorf("the proxy answers %s", response.Status)
	}
}

func TestManyDownloadsAtOnce(t *testing.T) {
	t.Parallel()
	s := newSandbox(t)
	large := make([]byte, 6<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	s.write("site/large.xo", string(large))
	p := s.in("site")
	p.commit()
	cmd := p.command("git-sweets", "serve", "--listen", "127.0.0.1:0", "--branch", "main")
	address, stop, err := startServer(cmd)
	s.check(err)
	defer func() { s.check(stop()) }()

	var started, done sync.WaitGroup
	started.Add(200)
	for i := range 200 {
		done.Go(func() {
			request, _ := http.NewRequest(http.MethodGet, address+"large.xo", nil)
			request.Header.Set("Range", fmt.Sprintf("bytes=%d-", i))
			response, err := http.DefaultClient.Do(request)
			// Nobody reads until all are being answered.
			started.Done()
			started.Wait()
			if err != nil {
				t.Error(err)
				return
			}
			defer response.Body.Close()
			hash, want := sha256.New(), sha256.Sum256(large[i:])
			if _, err := io.Copy(hash, response.Body); err != nil || !bytes.Equal(hash.Sum(nil), want[:]) {
				t.Errorf("download %d is wrong; error %v", i, err)
			}
		})
	}
	done.Wait()
	s.dir = fmt.Sprint("/proc/", cmd.Process.Pid)
	peak, err := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(s.read("status"))[1])
	if t.Logf("peak: %d kB", peak); err != nil || peak > 150_000 {
		t.Errorf("the server took %d kB; error %v", peak, err)
	}
}
