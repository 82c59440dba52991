package main

import (
	"bufio"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// storeSite is a hosted sandbox whose projects keep their archives in a store.
type storeSite struct {
	sandbox
	// url is the site's. location and storeURL are the store's settings.
	url, location, storeURL string
	// sent counts the bytes of archives and deltas that storeURL has served. While down is set, it serves nothing.
	sent *atomic.Int64
	down *atomic.Bool
}

// storeTests are run against a directory, and against Ceph.
var storeTests = map[string]func(*testing.T, storeSite){
	"life": testStoreLife, "machines": testStoreMachines, "access": testStoreAccess, "cut-off": testStoreCutOff,
	"prune-during-release": testPruneDuringRelease, "race": testStoreRace, "copies": testStoreCopies,
	"move": testStoreMove, "others": testStoreOthers, "import": testStoreImport,
}

func TestDirectoryStore(t *testing.T) {
	t.Parallel()
	for name, test := range storeTests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, inDirectory(t))
		})
	}
}

func TestHeavyS3Store(t *testing.T) {
	env := startCeph(t)
	tests := maps.Clone(storeTests)
	tests["parts"], tests["aws-files"] = testUploadInParts, testAWSFiles
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, address := hosted(t)
			s = s.with(env...)
			endpoint, err := url.Parse(s.run("printenv", "AWS_ENDPOINT_URL") + "/releases/" + name)
			s.check(err)
			public := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(endpoint) }}
			test(t, newStoreSite(s, address, "s3://releases/"+name, public))
		})
	}
}

// startCeph returns the AWS variables of a service that ends with the test.
func startCeph(t *testing.T) []string {
	needHeavy(t, "radosgw", "s3cmd")
	script, err := filepath.Abs("../../scripts/s3-server")
	s := newSandbox(t)
	s.check(err)
	cmd := s.command(script, "sh", "-c", "echo $(env | grep ^AWS_); cat")
	cmd.Stderr = os.Stderr
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	s.check(errors.Join(inErr, outErr, cmd.Start()))
	t.Cleanup(func() { s.check(errors.Join(in.Close(), cmd.Wait())) })
	line, err := bufio.NewReader(out).ReadString('\n')
	s.check(err)
	return strings.Fields(line)
}

func inDirectory(t *testing.T) storeSite {
	s, address := hosted(t)
	return newStoreSite(s, address, s.path("store"), http.FileServer(http.Dir(s.path("store"))))
}

func newStoreSite(s sandbox, address, location string, public http.Handler) storeSite {
	site := storeSite{sandbox: s, url: address, location: location, sent: &atomic.Int64{}, down: &atomic.Bool{}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case site.down.Load():
			http.Error(w, "gone", http.StatusForbidden)
		case strings.Contains(r.URL.Path, "SHA256SUMS"):
			public.ServeHTTP(w, r)
		default:
			public.ServeHTTP(countingWriter{w, func(n int) { site.sent.Add(int64(n)) }}, r)
		}
	}))
	s.t.Cleanup(server.Close)
	site.storeURL = server.URL + "/"
	site.use(true)
	return site
}

// use sets the store for every project, or takes the settings away.
func (s storeSite) use(on bool) {
	if on {
		s.run("git", "config", "--global", "sweets.store", s.location)
		s.run("git", "config", "--global", "sweets.store-url", s.storeURL)
	} else {
		s.run("sh", "-c", "git config --global --unset sweets.store && git config --global --unset sweets.store-url")
	}
}

func (s storeSite) s3cmd(args ...string) string {
	host := strings.TrimPrefix(s.run("printenv", "AWS_ENDPOINT_URL"), "http://")
	return s.run(append([]string{
		"env", "http_proxy=", "s3cmd", "-c", "/dev/null", "--no-ssl", "--region=default",
		"--host", host, "--host-bucket", host,
	}, args...)...)
}

// paths lists the store's files below archives/.
func (s storeSite) paths() []string {
	var listing string
	if strings.HasPrefix(s.location, "s3:") {
		listing = s.s3cmd("ls", "-r", s.location+"/")
	} else {
		listing, _, _ = s.try("find", s.location, "-type", "f")
	}
	var names []string
	for line := range strings.Lines(listing) {
		_, name, _ := strings.Cut(strings.TrimSpace(line), "/archives/")
		names = append(names, name)
	}
	return names
}

var uploadName = regexp.MustCompile(`/[0-9a-f]{4}[a-z2-7]{10}/`)

// holds fails unless the store has exactly some files besides checksums, each with * for its upload's name.
func (s storeSite) holds(want ...string) {
	s.t.Helper()
	var got []string
	lists, dirs := 0, map[string]bool{}
	for _, name := range s.paths() {
		if strings.Contains(name, "SHA256SUMS") {
			lists++
		} else {
			got, dirs[path.Dir(name)] = append(got, uploadName.ReplaceAllString(name, "/*/")), true
		}
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) || lists != 2*len(dirs) {
		s.t.Fatalf("the store has %q, and must have %q with checksums", s.paths(), want)
	}
}

// branch lists the files of the remote's site.
func (s storeSite) branch() string {
	return s.run("git", "-C", "remote.git", "ls-tree", "-r", "--name-only", "sweets")
}

// href is the address that the published feed gives an archive.
func (s storeSite) href(name string) string {
	s.t.Helper()
	feed := s.run("git", "-C", "remote.git", "show", "sweets:tool.xml")
	match := regexp.MustCompile(`<archive href="([^"]*/` + regexp.QuoteMeta(name) + `)"`).FindStringSubmatch(feed)
	if match == nil {
		s.t.Fatalf("the feed has no %s:\n%s", name, feed)
	}
	return match[1]
}

// says runs a command that must succeed and print each of some texts, on either stream.
func (s sandbox) says(command string, texts ...string) {
	s.t.Helper()
	said := s.run("sh", "-c", "exec 2>&1; "+command+" || echo FAILED")
	for _, text := range texts {
		if !strings.Contains(said, text) || strings.HasSuffix(said, "FAILED") {
			s.t.Fatalf("%s must say %q:\n%s", command, text, said)
		}
	}
}

// onPush has the remote run a shell command before it takes the next push, and only that one.
func (s storeSite) onPush(command string) {
	s.write("remote.git/hooks/pre-receive",
		"#!/bin/sh\nrm \"$0\"; "+
			"unset GIT_DIR GIT_QUARANTINE_PATH GIT_OBJECT_DIRECTORY GIT_ALTERNATE_OBJECT_DIRECTORIES\n"+
			"cd '"+s.dir+"'\n"+command+"\n")
	s.check(os.Chmod(s.path("remote.git/hooks/pre-receive"), 0o755))
}

// killedRelease runs one that has uploaded everything, and is killed before its push has arrived.
func (s storeSite) killedRelease(p sandbox, args string) {
	s.t.Helper()
	s.onPush("kill -KILL $(cat pid); exit 1")
	if _, complaint, status := p.try("sh", "-c", "echo $$ >../pid; exec git-sweets release "+args); status != -1 {
		s.t.Fatalf("the release ends with %d: %s", status, complaint)
	}
	// The push that it started has the clone's lock until it ends.
	p.run("flock", ".git/sweets/lock", "true")
}

// clone makes a colleague's clone of a project.
func (s storeSite) clone(name string) sandbox {
	s.run("git", "clone", "-q", "tool", name)
	s.in(name).run("git", "remote", "set-url", "origin", s.path("remote.git"))
	s.in(name).run("git", "config", "sweets.tag", "tool-%(version)s")
	return s.in(name)
}

// changingRecipe builds other bytes each time, for one machine.
var changingRecipe = fmt.Sprintf(plainRecipe, "tool") +
	"[Build]\ninstall = head -c 99 /dev/urandom >%(DESTDIR)s/built\n[Archive]\narch = any\n"

// setting returns the sandbox with another value for one of git-sweets' settings.
func (s sandbox) setting(name, value string) sandbox {
	return s.with("GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=sweets."+name, "GIT_CONFIG_VALUE_0="+value)
}

// killAfterPush has the remote signal the process that the file "pid" names, once it has taken the next push.
func (s storeSite) killAfterPush(signal string) {
	s.write("remote.git/hooks/post-receive", "#!/bin/sh\nrm \"$0\"; kill -"+signal+" $(cat ../pid); sleep 2\n")
	s.check(os.Chmod(s.path("remote.git/hooks/post-receive"), 0o755))
}
