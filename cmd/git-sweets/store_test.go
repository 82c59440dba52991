package main

import (
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
)

func testStoreLife(t *testing.T, s storeSite) {
	need(t, "0install", "gpg", "curl")
	s.write("tool/data", noise(0))
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	p.says("git-sweets release --dry-run", "Would release", s.storeURL)
	if said := p.run("git-sweets", "release", "--no-push"); !strings.HasPrefix(said, "Prepared tool 1.0") ||
		strings.Contains(said, s.storeURL) || strings.Contains(said, "Install it") {
		t.Errorf("a release whose archives are nowhere says: %s", said)
	}
	p.says("git-sweets release --no-push --json", "only the commit and the tag are kept",
		`"postponed": true`, `"archives": []`)
	s.holds()
	p.run("git-sweets", "release")
	s.holds("tool/1.0/*/tool-1.0.tar.gz")
	if strings.Contains(s.branch(), "archives/") {
		t.Fatal(s.branch())
	}
	s.run("zeroinstall", "download", "-c", s.url+"tool.xml")
	s.run("git-sweets", "install", s.url+"tool.xml")
	first := s.href("tool-1.0.tar.gz")
	beside := strings.TrimSuffix(first, "tool-1.0.tar.gz")
	s.says("mkdir got keys; cd got; curl -fsO "+first+" -O "+beside+"'SHA256SUMS{,.asc}' && "+
		"git -C ../remote.git archive sweets '*.gpg' | tar -xO | gpg "+
		"--homedir ../keys --no-autostart --dearmor >key && "+
		"gpgv --keyring ./key SHA256SUMS.asc SHA256SUMS && sha256sum -c SHA256SUMS",
		"Good signature", "tool-1.0.tar.gz: OK")
	s.says("curl -fs "+s.url+"projects/tool.html", `href="`+first+`"`)

	p.run("git-sweets", "release", "1.1")
	s.holds("tool/1.0/*/tool-1.0.tar.gz", "tool/1.1/*/tool-1.1.tar.gz", "tool/1.1/*/tool-1.1.tar.gz.from-1.0.delta")
	s.sent.Store(0)
	if s.says("git-sweets install "+s.url+"tool.xml", "1.1"); s.sent.Load() > 10_000 {
		t.Errorf("an update took %d bytes", s.sent.Load())
	}
	p.says("git-sweets status", "of this project at "+s.storeURL, "nothing; all is released")
	p.says("git-sweets verify --rebuild", "OK, 2 versions", "rebuilds to the same bytes")
	s.says("git-sweets verify "+s.url, "OK, 2 versions")

	// Both keys sign the lists in a rotation.
	p.run("git-sweets", "key", "rotate")
	s.says("curl -fs "+beside+
		"SHA256SUMS.asc | gpg --homedir keys --no-autostart --list-packets | grep -c :signature", "2")
	p.run("git-sweets", "key", "rotate", "--finish")

	p.refuses("cannot wait", "remove", "1.0", "--no-push")
	p.setting("store", s.location+"-mistyped").refuses("which may still be served", "remove", "1.0")
	s.use(false)
	p.refuses("no store is set here", "remove", "1.0")
	p.says("git-sweets status", "but none is set here")
	s.use(true)
	p.says("git-sweets remove 1.0 --dry-run", "delete   "+first)
	p.says("git-sweets verify", "OK, 2 versions")
	p.says("git-sweets remove 1.0", "delete   "+first)
	s.holds("tool/1.1/*/tool-1.1.tar.gz")
	p.run("git", "-c", "sweets.keep=1", "sweets", "release", "1.2", "--no-push")
	p.says("git -c sweets.keep=1 sweets release 1.2", "prune    1.1")
	p.run("git-sweets", "release", "1.3")
	p.run("git-sweets", "prune", "--keep", "1")
	s.holds("tool/1.3/*/tool-1.3.tar.gz")
	p.says("git-sweets verify", "OK, 1 version")
	s.down.Store(true)
	p.refuses("403 Forbidden", "verify")
}

// A version starts on the branch, and gets two further machines in the store.
func testStoreMachines(_ *testing.T, s storeSite) {
	p := s.project("tool", changingRecipe)
	s.use(false)
	p.run("git-sweets", "release", "--arch", "Linux-i686")
	s.use(true)
	p.run("git-sweets", "release", "--arch", "Linux-aarch64")
	p.run("git-sweets", "release", "--arch", "Linux-armv7l")
	p.says("git-sweets verify", "OK, 1 version and 4 archives")
	p.says("git-sweets status", "Next: git sweets store move")
	s.run("git-sweets", "mirror", "sync", "mirror.git", "remote.git")
	p.run("git-sweets", "remove", "1.0", "--arch", "Linux-armv7l")
	s.holds("tool/1.0/*/tool-1.0-Linux-aarch64.tar.gz")
	p.run("git-sweets", "store", "move")
	p.run("git-sweets", "remove", "1.0", "--arch", "Linux-i686")
	s.holds("tool/1.0/*/tool-1.0-Linux-aarch64.tar.gz", "tool/1.0/tool-1.0.tar.gz")
	s.says("curl -fs "+s.storeURL+"archives/tool/1.0/SHA256SUMS | wc -l", "1")
	s.run("git-sweets", "mirror", "sync", "mirror.git")
	s.down.Store(true)
	s.says("git-sweets verify mirror.git", "OK, 1 version and 2 archives")
}

func testStoreAccess(t *testing.T, s storeSite) {
	s.write("home/.aws/credentials", "[default]\naws_access_key_id = a\naws_secret_access_key = sesame\n")
	look := `env; cat ${AWS_SHARED_CREDENTIALS_FILE:-~/.aws/credentials}`
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool")+
		"[Build]\ninstall = ("+look+") >>"+s.path("seen")+"; touch %(DESTDIR)s/built\n").with("AWS_OTHER_SECRET=sesame")
	p.setting("store-url", s.storeURL+"elsewhere/").refuses("cannot be read at its store-url", "release")
	p.setting("store", "s3://me:sesame@releases").refuses("credentials, region and endpoint belong", "release")
	p.setting("store", "ftp://host/dir").refuses("neither s3://BUCKET/PREFIX nor a directory", "release")
	p.setting("store", s.path("not/mounted")).refuses("cannot write to the store", "release")
	p.setting("store", s.path("not/mounted")).refuses("cannot reach the store", "release", "--dry-run")
	if strings.HasPrefix(s.location, "s3:") {
		p.setting("store", "s3://absent").refuses("NoSuchBucket", "release")
		p.with("AWS_SECRET_ACCESS_KEY=wrong").refuses("SignatureDoesNotMatch", "release")
		p.with("AWS_ACCESS_KEY_ID=", "AWS_SHARED_CREDENTIALS_FILE=none").refuses("there are no credentials", "release")
	}
	if _, err := os.Stat(s.path("seen")); err == nil || p.run("git", "tag") != "" {
		t.Fatal("a release went on without access")
	}
	s.holds()
	p.run("git-sweets", "release")
	p.run("git-sweets", "build")
	s.use(false)
	p.run("git-sweets", "verify", "--rebuild")
	if seen := s.read("seen"); strings.Contains(seen, "sesame") || strings.Count(seen, "SWEETS_ARCH=") != 3 {
		t.Fatal(seen)
	}
	if p.run("git-sweets", "build"); !strings.Contains(s.read("seen"), "AWS_OTHER_SECRET=sesame") {
		t.Error("without a store, the AWS variables are the build's own")
	}
}

func testStoreCutOff(t *testing.T, s storeSite) {
	p := s.project("tool", changingRecipe)
	const arch = "--arch Linux-i686"
	s.onPush("exit 1")
	p.refuses("rejected", "release")
	s.holds()

	// Even a first release leaves nothing that prune cannot clear.
	s.killedRelease(p, arch)
	if refs := s.run("git", "-C", "remote.git", "for-each-ref") + p.run("git", "branch", "-l", "sweets"); refs != "" {
		t.Fatal(refs)
	}
	p.says("git-sweets prune", "delete   "+s.storeURL)
	s.holds()

	// Another clone cannot tell whether that release still runs, until its version is published.
	s.killedRelease(p, arch)
	other := s.clone("other")
	other.says("git-sweets prune; true", "may belong to a release in progress")
	p.says("git-sweets release "+arch, "Released tool 1.0")
	other.says("git-sweets prune", "delete   "+s.storeURL)
	published := []string{"tool/1.0/*/tool-1.0-Linux-i686.tar.gz", "tool/1.0/*/tool-1.0.tar.gz"}
	s.holds(published...)
	s.killedRelease(p, "--bump "+arch)
	other.run("git-sweets", "prune", "--purge")
	s.holds(published...)
	p.says("git-sweets release --bump "+arch, "Released tool 1.1")

	// A removal that is killed after its push is finished by running it again.
	s.killAfterPush("KILL")
	p.says("(sh -c 'echo $$ >../pid; exec git-sweets remove 1.1'; echo $?; flock .git/sweets/lock true)", "137")
	p.says("git-sweets remove 1.1", "Already removed", "delete   "+s.storeURL)
	s.holds(published...)
	p.says("git-sweets verify", "OK, 1 version")
}

// The remote holds the release's push back while a colleague clears every upload.
func testPruneDuringRelease(_ *testing.T, s storeSite) {
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	p.run("git-sweets", "release")
	s.clone("other")
	s.onPush("git -C other sweets prune >gentle 2>&1; git -C other sweets prune --purge >forced 2>&1")
	p.says("git-sweets release 1.1", "Released tool 1.1")
	s.says("cat gentle", "may belong to a release in progress")
	s.says("cat forced", "/tool-1.1.tar.gz")
	p.says("git-sweets verify", "OK, 2 versions")
	s.holds("tool/1.0/*/tool-1.0.tar.gz", "tool/1.1/*/tool-1.1.tar.gz")
}

// Clones race for the same version with builds that differ, two for each machine.
func testStoreRace(t *testing.T, s storeSite) {
	s.project("tool", changingRecipe)
	var clones []sandbox
	for i := range 6 {
		clones = append(clones, s.clone(fmt.Sprint(i)))
	}
	machines := []string{"i686", "aarch64", "armv7l"}
	if complaints := race(clones, func(i int) string {
		return "release --arch Linux-" + machines[i/2]
	}); complaints != nil {
		t.Fatal(complaints)
	}
	s.says("git-sweets verify remote.git", "OK, 1 version and 4 archives")
	s.holds("tool/1.0/*/tool-1.0.tar.gz", "tool/1.0/*/tool-1.0-Linux-i686.tar.gz",
		"tool/1.0/*/tool-1.0-Linux-aarch64.tar.gz", "tool/1.0/*/tool-1.0-Linux-armv7l.tar.gz")
}

func testStoreCopies(t *testing.T, s storeSite) {
	need(t, "0install")
	s.write("tool/data", noise(0))
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	s.run("git", "init", "-q", "--bare", "pushed.git")
	pushed := s.serve("pushed.git")
	p.run("git", "config", "sweets.mirrors", s.path("pushed.git")+"; "+pushed)
	p.says("git-sweets release", "pushed.git: pushed")
	p.run("git-sweets", "mirror", "bundle", "../first.bundle")
	reached := p.run("git", "rev-parse", "sweets")[:10]
	s.run("git-sweets", "mirror", "sync", "from-git.git", "remote.git")
	s.run("git-sweets", "mirror", "sync", "from-web.git", s.url)
	s.run("git-sweets", "install", s.url+"tool.xml")

	p.run("git-sweets", "release", "1.1")
	p.says("git-sweets status", "pushed.git: up to date")
	p.run("git-sweets", "mirror", "bundle", "../second.bundle", "--since", reached)
	s.sent.Store(0)
	s.run("git-sweets", "mirror", "sync", "from-git.git")
	if s.run("git-sweets", "mirror", "sync", "from-web.git"); s.sent.Load() > 20_000 {
		t.Errorf("two mirrors took %d bytes for an update", s.sent.Load())
	}
	if size, _ := strconv.Atoi(strings.Fields(p.run("du", "-sb", ".git/objects"))[0]); size > 350_000 {
		t.Errorf("the project's repository has grown to %d bytes", size)
	}
	if second := len(s.read("second.bundle")); second > len(s.read("first.bundle"))*3/2 {
		t.Errorf("the bundle of one version has %d bytes", second)
	}

	s.down.Store(true)
	s.run("git-sweets", "mirror", "sync", "past-the-store.git", s.url)
	s.run("git-sweets", "mirror", "bundle", "pushed.bundle", "pushed.git")
	s.says("git-sweets mirror sync from-bundle.git first.bundle", "at commit "+reached)
	s.run("git-sweets", "mirror", "sync", "from-bundle.git", "second.bundle")
	s.run("git-sweets", "mirror", "sync", "from-pushed.git", "pushed.git")
	s.run("git-sweets", "mirror", "bundle", "third.bundle", "from-web.git")
	s.run("git-sweets", "mirror", "sync", "from-mirror.git", "third.bundle")
	for _, name := range []string{"from-git", "from-web", "from-bundle", "from-pushed", "from-mirror", "pushed"} {
		s.says("git-sweets verify "+name+".git", "OK, 2 versions")
	}
	s.says("git-sweets install "+s.url+"tool.xml", "trying "+pushed, "Installed tool 1.1")

	exact := s.serve("from-bundle.git")
	s.says("git-sweets verify "+exact, "OK, 2 versions")
	s.says("curl -fs "+exact+"projects/tool.html", `href="../archives/tool/1.1/tool-1.1.tar.gz"`)
	s.with("HOME="+s.path("pupil")).run("git-sweets", "install", exact+"tool.xml")
	s.with("http_proxy="+exact, "no_proxy=").run("zeroinstall", "download", "-c", s.url+"tool.xml")
	rehosted := s.serve("from-git.git")
	s.run("git-sweets", "mirror", "sync", "from-git.git", "--url", rehosted)
	s.with("ZEROINSTALL_HOME="+s.path("other")).run("zeroinstall", "download", "-c", rehosted+"tool.xml")
	s.says("git-sweets verify "+rehosted, "OK, 2 versions")

	// A git-sweets that knows no stores keeps no checksum lists of them. Such a mirror serves, and is completed later.
	s.run("sh", "-ec", `git clone -q -b sweets from-web.git edit; cd edit
		git rm -q $(git ls-files | grep SHA256SUMS); git commit -qm Drop; git push -q`)
	s.says("git-sweets verify from-web.git", "OK, 2 versions", "this mirror lacks")
	s.run("git-sweets", "mirror", "sync", "downstream.git", "from-web.git")
	s.down.Store(false)
	s.says("git-sweets mirror sync from-web.git; git -C from-web.git ls-tree -r sweets archives", "1.0/SHA256SUMS.asc")

	// A purge reaches the history of the mirror that is pushed to.
	p.run("git-sweets", "remove", "1.0", "--purge")
	if history := s.run("git", "-C", "pushed.git", "log", "--name-only", "sweets"); strings.Contains(history, "-1.0.") {
		t.Error(history)
	}
	s.down.Store(true)
	s.says("git-sweets verify pushed.git", "OK, 1 version")
}

func testStoreMove(t *testing.T, s storeSite) {
	need(t, "0install", "curl")
	s.use(false)
	s.write("tool/data", noise(0))
	p, neighbour := s.project("tool", fmt.Sprintf(plainRecipe, "tool")),
		s.project("c++", fmt.Sprintf(plainRecipe, "c++"))
	p.refuses("no store is set", "store", "move")
	neighbour.run("git-sweets", "release")
	p.run("git-sweets", "release")
	s.run("git-sweets", "install", s.url+"tool.xml")
	p.run("git-sweets", "release", "1.1")
	s.run("git-sweets", "mirror", "sync", "mirror.git", s.url)
	s.run("zeroinstall", "select", "-c", s.url+"tool.xml")
	colleague := s.clone("colleague")
	colleague.run("git-sweets", "release")

	s.use(true)
	s.run("git", "clone", "-q", "-b", "sweets", "remote.git", "www")
	p.setting("store", "../www").refuses("would delete them there after the move", "store", "move")
	p.says("git-sweets store move --dry-run", "Would move 4 files")
	s.holds()
	s.onPush("exit 1")
	p.refuses("rejected", "store", "move")
	// What the first try has uploaded is not cleared, and is not sent again.
	uploaded := s.paths()
	if p.run("git-sweets", "prune", "--purge"); len(s.paths()) != len(uploaded) {
		t.Errorf("prune has left %q of %q", s.paths(), uploaded)
	}
	p.says("git-sweets store move", "Moved 4 files", s.url+"archives/ to "+s.storeURL+"archives/")
	s.holds("c++/1.0/c-1.0.tar.gz", "tool/1.0/tool-1.0.tar.gz", "tool/1.1/tool-1.1.tar.gz",
		"tool/1.1/tool-1.1.tar.gz.from-1.0.delta")
	if strings.Contains(s.branch(), "archives/") {
		t.Fatal(s.branch())
	}
	s.says("git-sweets verify "+s.url, "c++.xml: OK, 1 version", "tool.xml: OK, 2 versions")
	// The client still has the feed from before, and serve sends it on.
	s.run("zeroinstall", "download", "-c", s.url+"tool.xml")
	s.run("zeroinstall", "download", "-c", s.url+"c++.xml")
	s.sent.Store(0)
	s.says("git-sweets install "+s.url+"tool.xml", "1.1")
	if s.run("git-sweets", "mirror", "sync", "mirror.git"); s.sent.Load() > 10_000 {
		t.Errorf("the move cost an installation and a mirror %d bytes", s.sent.Load())
	}
	s.says("git-sweets verify mirror.git", "OK, 2 versions")
	s.run("curl", "-fsO", s.serve("mirror.git")+"archives/tool/1.0/tool-1.0.tar.gz")

	size := func(name string) int {
		s.run("git", "clone", "-q", "--bare", "--no-local", "remote.git", name)
		bytes, _ := strconv.Atoi(strings.Fields(s.run("du", "-sb", name+"/objects"))[0])
		return bytes
	}
	before := size("before.git")
	p.says("git-sweets store move --purge", "nothing to move", "purge ", "archives/ to ")
	if after := size("after.git"); after > 300_000 || before < after*3/2 {
		t.Errorf("a clone has %d bytes before the purge, and %d after", before, after)
	}
	colleague.run("git-sweets", "release", "1.2")
	colleague.says("git-sweets verify", "OK, 3 versions")
	if history := s.run("git", "-C", "remote.git", "log", "--name-only",
		"sweets"); strings.Contains(history, "archives/") {
		t.Error(history)
	}

	// Another store gets all from the first one's address.
	next := newStoreSite(s.sandbox, s.url, s.path("next"), http.FileServer(http.Dir(s.path("next"))))
	colleague.says("git-sweets release 1.3", "the version before is in the store at "+s.storeURL)
	colleague.says("git-sweets store move", s.storeURL+"archives/ to "+next.storeURL+"archives/")
	s.down.Store(true)
	s.says("git-sweets verify remote.git", "OK, 4 versions")
}

// What another site has uploaded is safe from prune, and so is what a cut-off push has published after all.
func testStoreOthers(t *testing.T, s storeSite) {
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool"))
	s.killAfterPush("TERM")
	p.says("(sh -c 'echo $$ >../pid; exec git-sweets release'; flock .git/sweets/lock true)", "the uploads stay")
	s.says("git-sweets verify remote.git", "OK, 1 version")

	// The release's mark is still there. A fork's remote lacks the feed, and a site on another branch is another site.
	s.run("git", "init", "-q", "--bare", "fork.git")
	fork := s.clone("fork")
	fork.run("git", "remote", "set-url", "origin", s.path("fork.git"))
	fork.says("git-sweets prune --purge; true", "names it, though the one on this branch does not")
	p.refuses("has not been released", "prune", "--purge", "--branch", "staging", "--url", s.url+"staging/")
	s.says("git-sweets verify remote.git", "OK, 1 version")
	p.run("git-sweets", "prune")
	s.holds("tool/1.0/*/tool-1.0.tar.gz")
	if s.location[0] != '/' {
		return
	}

	// A list that is signed, but for other files, does not pass.
	p.run("git-sweets", "release", "1.1")
	s.run("sh", "-c", "cp store/archives/tool/1.0/*/SHA256SUMS* store/archives/tool/1.1/*/")
	p.refuses("does not list the checksums that the feed gives", "verify")
	s.refuses("does not list the checksums that the feed gives", "mirror", "sync", "mirror.git", s.url)

	// A move overwrites nothing.
	s.use(false)
	p.run("git-sweets", "release", "1.2")
	s.use(true)
	s.write("store/archives/tool/1.2/tool-1.2.tar.gz", "another site's")
	p.refuses("which is not overwritten", "store", "move")
	if s.read("store/archives/tool/1.2/tool-1.2.tar.gz") != "another site's" {
		t.Error("it is overwritten")
	}
}

// The store's address answers the check before the build, but does not serve archives.
func TestAnUploadThatIsNotServed(t *testing.T) {
	t.Parallel()
	box, address := hosted(t)
	files := http.FileServer(http.Dir(box.path("store")))
	s := newStoreSite(box, address, box.path("store"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, ".gz") {
			fmt.Fprint(w, "Please log in")
		} else {
			files.ServeHTTP(w, r)
		}
	}))
	s.project("tool", fmt.Sprintf(plainRecipe, "tool")).refuses("other content is served there", "release")
	if s.holds(); s.run("git", "-C", "remote.git", "for-each-ref") != "" {
		t.Error("something is published")
	}
}
