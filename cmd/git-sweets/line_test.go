package main

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"log"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"git-sweets/release"
)

// line stands between a client and a site's server, and notes what passes.
type line struct {
	url string
	mu  sync.Mutex
	// sent has the bytes of the answers by file name, and trouble answers in the server's place if it returns true.
	sent    map[string]int
	trouble func(http.ResponseWriter, *http.Request, http.Handler) bool
}

type countingWriter struct {
	http.ResponseWriter
	count func(int)
}

func (w countingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w countingWriter) Write(p []byte) (int, error) {
	w.count(len(p))
	return w.ResponseWriter.Write(p)
}

// newLine passes requests on to a handler, whatever host they name.
func (s sandbox) newLine(site http.Handler) *line {
	l := &line{sent: map[string]int{}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w = countingWriter{w, func(n int) {
			l.mu.Lock()
			defer l.mu.Unlock()
			l.sent[path.Base(r.URL.Path)] += n
		}}
		l.mu.Lock()
		trouble := l.trouble
		l.mu.Unlock()
		if trouble == nil || !trouble(w, r, site) {
			site.ServeHTTP(w, r)
		}
	}))
	s.t.Cleanup(server.Close)
	l.url = server.URL + "/"
	return l
}

// lineTo puts a line in front of git sweets serve, which serves a repository.
func (s sandbox) lineTo(repository string) *line {
	target, err := url.Parse(s.serve(repository))
	s.check(err)
	return s.newLine(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }, ErrorLog: log.New(io.Discard, "", 0),
		Transport: &http.Transport{DisableCompression: true, DisableKeepAlives: true}, FlushInterval: -1,
	})
}

func (l *line) set(trouble func(http.ResponseWriter, *http.Request, http.Handler) bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.trouble = trouble
}

// take returns the bytes that were sent since the last call for files whose names end in each of some suffixes.
func (l *line) take(suffixes ...string) []int {
	l.mu.Lock()
	defer l.mu.Unlock()
	sums := make([]int, len(suffixes))
	for name, n := range l.sent {
		for i, suffix := range suffixes {
			if strings.HasSuffix(name, suffix) {
				sums[i] += n
			}
		}
	}
	clear(l.sent)
	return sums
}

// noise is 400 kB of text that does not compress to less than half.
func noise(seed uint64) string {
	data := make([]byte, 200_000)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(data) // It does not fail.
	return hex.EncodeToString(data)
}

// onALine returns a project with 400 kB of data and no release yet, whose site is behind a line.
func onALine(t *testing.T) (s, p sandbox, l *line) {
	s = newSandbox(t)
	s.run("git", "init", "-q", "--bare", "remote.git")
	s.run("git", "sweets", "key", "generate")
	l = s.lineTo("remote.git")
	s.run("git", "config", "--global", "sweets.url", l.url)
	s.write("tool/data", noise(0))
	return s, s.project("tool", fmt.Sprintf(plainRecipe, "tool")), l
}

func TestFeedsAreFetchedOnlyWhenChangedAndCompressed(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	p.run("git-sweets", "release")
	size := len(s.run("git", "-C", "remote.git", "show", "sweets:tool.xml"))
	for _, command := range [][]string{
		{"git-sweets", "install", l.url + "tool.xml"}, {"git-sweets", "mirror", "sync", "m.git", l.url + "tool.xml"},
	} {
		l.take()
		s.run(command...)
		first := l.take("tool.xml")[0]
		s.run(command...)
		if again := l.take("tool.xml")[0]; first == 0 || first > size*2/3 || again != 0 {
			t.Errorf("%s: %d bytes and then %d for a feed of %d", command[1], first, again, size)
		}
	}
	p.run("git-sweets", "release", "1.1")
	if got := s.run("git-sweets", "install", l.url+"tool.xml"); !strings.Contains(got, "1.1") {
		t.Error(got)
	}
}

// Every file is refused once, and every answer ends after 300 bytes of a feed or 100 kB of an archive.
func TestEveryCommandIsPatient(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	p.run("git-sweets", "release")
	for _, command := range []string{"install", "mirror sync m.git", "verify"} {
		var refused sync.Map
		l.set(func(w http.ResponseWriter, r *http.Request, site http.Handler) bool {
			if _, again := refused.LoadOrStore(r.URL.Path, true); !again {
				w.WriteHeader(http.StatusTooManyRequests)
				return true
			}
			whole := httptest.NewRecorder()
			site.ServeHTTP(whole, r)
			limit := map[string]int{".xml": 300, ".gz": 100_000}[path.Ext(r.URL.Path)]
			maps.Copy(w.Header(), whole.Header())
			w.Header().Set("Content-Length", fmt.Sprint(whole.Body.Len()))
			w.WriteHeader(whole.Code)
			_, _ = w.Write(whole.Body.Next(cmp.Or(limit, 1<<20)))
			return true
		})
		s.run(slices.Concat([]string{"git-sweets"}, strings.Fields(command), []string{l.url + "tool.xml"})...)
		if sent := l.take(".gz")[0]; sent > 240_000 {
			t.Errorf("%s: the archive took %d bytes", command, sent)
		}
	}
}

func TestGitsProxySettingsAreHonoured(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	// Only the proxy can answer for this name.
	const site = "http://school.invalid/"
	p.run("git-sweets", "release", "--url", site)
	for i, key := range []string{"http.proxy", "http." + site + ".proxy"} {
		s.run("git", "config", "--global", key, l.url)
		s.run("git-sweets", "install", site+"tool.xml")
		s.run("git-sweets", "verify", site+"tool.xml")
		s.run("git-sweets", "mirror", "sync", fmt.Sprint(i), site+"tool.xml")
		s.run("git", "config", "--global", "http.proxy", "http://127.0.0.1:1")
	}
	s.run("git", "config", "--global", "--remove-section", "http."+site)
	s.refuses("proxyconnect", "verify", site+"tool.xml")
	s.run("git", "config", "--global", "--remove-section", "http")
	s.with("http_proxy="+l.url).run("git-sweets", "verify", site+"tool.xml")
}

func TestPasswordsAreNeverPrinted(t *testing.T) {
	t.Parallel()
	_, p, l := onALine(t)
	p.run("git-sweets", "release")
	for _, password := range []string{"sesame", "se@same", "se/same", "12sesame", "open sesame"} {
		site := strings.Replace(l.url, "//", "//me:"+password+"@", 1)
		for _, command := range []string{
			"install %stool.xml", "install %sabsent.xml", "install %s", "verify %s", "verify %sabsent.xml",
			"verify %sabsent.git", "mirror sync m.git %stool.xml", "mirror sync m.git %sabsent",
			"mirror sync m.git --forget %sx", "status --json --remote %s", "release --bump --remote %s",
		} {
			args := strings.Fields("git-sweets " + command)
			args[len(args)-1] = fmt.Sprintf(args[len(args)-1], site)
			stdout, stderr, _ := p.try(args...)
			if said := stdout + stderr; strings.Contains(said, "same@") || said == "" {
				t.Errorf("%s with %s: %s", command, password, said)
			}
		}
		p.run("git", "config", "remote.origin.url", "https://example.org/tool.git")
		p.run("git", "config", "sweets.remote", site+"site.git")
		p.run("git-sweets", "init", "--no-hooks", "--ci", "github")
		if workflow := p.read(".github/workflows/release.yml"); strings.Contains(workflow, "same@") {
			t.Errorf("the workflow has the password %s", password)
		}
		p.run("git", "remote", "remove", "origin")
	}
	for _, text := range []string{l.url + "a@2.xml", "http://host:80: ask me@host", "http://host: ask me@host"} {
		if got := release.HidePasswords(text); got != text {
			t.Error(got)
		}
	}
}

// A limit on the size of files stands for a disk that has room for the archive, and not for what that holds.
func TestAFullDiskKeepsTheDownload(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	p.run("git-sweets", "release")
	_, complaint, status := s.try("bash", "-c",
		"trap '' XFSZ; ulimit -f 300; exec git-sweets install "+l.url+"tool.xml")
	if status != 1 || !strings.Contains(complaint, "the disk is full") || l.take(".gz")[0] == 0 {
		t.Fatalf("exit status %d: %s", status, complaint)
	}
	s.run("git-sweets", "install", l.url+"tool.xml")
	if again := l.take(".gz")[0]; again != 0 {
		t.Errorf("%d bytes were fetched again", again)
	}
}

func TestALoginPageOrACutInTheFeedsPlace(t *testing.T) {
	t.Parallel()
	s, p, l := onALine(t)
	p.run("git-sweets", "release")
	l.set(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) bool {
		fmt.Fprint(w, "<!DOCTYPE html><p class=a>Log in")
		return true
	})
	s.refuses("login page", "install", l.url+"tool.xml")
	s.refuses("login page", "mirror", "sync", "m.git", l.url+"tool.xml")

	// An answer with no length ends when the connection does.
	var once sync.Once
	l.set(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) (cut bool) {
		once.Do(func() {
			cut = true
			fmt.Fprint(w, s.run("git", "-C", "remote.git", "show", "sweets:tool.xml")[:2100])
		})
		return cut
	})
	s.run("git-sweets", "install", l.url+"tool.xml")
}
