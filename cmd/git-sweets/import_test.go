package main

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// TestOddBundles has Sugar judge each bundle, and 0install unpack it in the C locale.
func TestOddBundles(t *testing.T) {
	t.Parallel()
	need(t, "0install", "sugar")
	s, url := hosted(t)
	odd := func(name string, change func(m *member)) []member {
		m := plain("odd", "x")
		change(&m)
		return activityFiles(name, activityInfo(name, 1), m)
	}
	const old = "[Activity]\nname = Old\nservice_name = org.example.Old\nclass = a.A\nactivity_version = 1\n"
	// This NTFS time holds the letters that mark a Unix time.
	ntfs := "\x0a\x00\x20\x00\x00\x00\x00\x00\x01\x00\x18\x00" + strings.Repeat("UT\x00\x00\x00\x00\xd5\x01", 3)
	bundles := []struct {
		name    string
		members []member
		tarball bool
	}{
		{"Old", append([]member{plain("mimetype", "application/vnd.olpc-sugar")},
			activityFiles("Old", old, plain("MANIFEST", "a.py\n"))...), false},
		{"Twice", activityFiles("Twice", activityInfo("Twice", 1), plain("b", "1"), plain("b", "22")), false},
		{"Linked", activityFiles("Linked", activityInfo("Linked", 1), link("b.py", "a.py")), false},
		{"Windows", odd("Windows", func(m *member) {
			m.CreatorVersion, m.ExternalAttrs, m.Extra = 0, 0, []byte(ntfs)
		}), false},
		{"Spaced", activityFiles("Two words", activityInfo("Spaced", 1)), true},
		{"Accent", odd("Accent", func(m *member) { m.Name = "año.txt" }), true},
		{"Latin", odd("Latin", func(m *member) { m.Name, m.NonUTF8 = "a\xf1o.txt", true }), true},
		{"Undated", odd("Undated", func(m *member) { m.ModifiedDate = 0 }), true},
		{"Prefixed", activityFiles("Prefixed", activityInfo("Prefixed", 1)), true},
		{"Mode", odd("Mode", func(m *member) { m.CreatorVersion, m.ExternalAttrs = 0, 0o100755<<16 }), true},
	}
	var want []string
	for _, b := range bundles {
		s.zip("xo/"+b.name+".xo", b.members...)
		want = append(want, b.name+".xo added")
	}
	s.write("xo/Prefixed.xo", "junk"+s.read("xo/Prefixed.xo"))
	s.became(s.library("library.git").imports(s.path("xo")), want...)
	for _, b := range bundles {
		s.run("/usr/bin/python3", "-c", sugarReads, "xo/"+b.name+".xo")
		feed := url + "org.example." + b.name + ".xml"
		s.with("LC_ALL=C").run("zeroinstall", "download", "-c", feed)
		if has := strings.Contains(s.run("curl", "-fs", feed), ".tar.gz"); has != b.tarball {
			t.Errorf("%s: has a tarball: %v", b.name, has)
		}
		s.run("sh", "-ec", `git -C remote.git show "sweets:archives/org.example.$1/1/$1-1.xo" | cmp - "xo/$1.xo"`,
			"sh", b.name)
	}
	// The manual says this: 0install means to unzip in GMT, but a TZ variable of the user's comes first.
	abroad := s.with("TZ=Asia/Kolkata", "ZEROINSTALL_HOME="+s.path("abroad"))
	if _, said, _ := abroad.try("zeroinstall", "download", "-c",
		url+"org.example.Old.xml"); !strings.Contains(said, "Incorrect manifest") {
		t.Errorf("with TZ set, 0install says: %s", said)
	}
	s.run("git-sweets", "mirror", "sync", "school.git", url)
	school := s.serve("school.git")
	s.run("git-sweets", "verify", "--rebuild", school)
	s.says("git-sweets install "+school+" --all", "Old cannot start here: it is written for Python 2")
	if s.read("home/Activities/Latin.activity/año.txt")+s.read("home/Activities/Twice.activity/b") != "x22" {
		t.Error("the files are not as unzip leaves them")
	}
}

const sugarReads = "import sys\nfrom sugar3.bundle.activitybundle import ActivityBundle\nActivityBundle(sys.argv[1])"

func TestBadBundlesDoNotStopTheRest(t *testing.T) {
	t.Parallel()
	need(t, "sugar")
	s, url := hosted(t)
	with := func(name string, more ...member) {
		s.zip("xo/"+name+".xo", activityFiles(name, activityInfo(name, 1), more...)...)
	}
	edited := func(name, old, now string) {
		s.zip("xo/"+name+".xo", activityFiles(name, strings.Replace(activityInfo(name, 1), old, now, 1))...)
	}
	s.write("secret", "<svg xmlns='http://www.w3.org/2000/svg'><title>private</title></svg>")
	with("Good")
	with("Up", plain("../../up", "x"))
	with("Through", link("etc", "/etc"), plain("etc/passwd", "x"))
	with("Both", link("d", "/etc"), plain("d/", ""))
	with("Bomb", plain("zeros", strings.Repeat("\x00", 140<<20)), plain("more", strings.Repeat("\x00", 140<<20)))
	with("Key", plain("key.asc", "-----BEGIN PGP PRIVATE KEY BLOCK-----\n"))
	s.zip("xo/Peek.xo", activityFiles("Peek", strings.Replace(activityInfo("Peek", 1), "icon = a", "icon = b", 1),
		link("activity/b.svg", s.path("secret")))...)
	s.zip("xo/Stray.xo", append(activityFiles("Stray", activityInfo("Stray", 1)), plain("__MACOSX/._a", ""))...)
	s.zip("xo/Empty.xo", plain("Empty.activity/a.py", ""))
	s.write("xo/Text.xo", "<html>Not found</html>")
	stored := plain("data", "sound content")
	stored.Method = 0
	with("Damaged", stored)
	s.write("xo/Damaged.xo", strings.Replace(s.read("xo/Damaged.xo"), "sound", "wrong", 1))
	edited("Mark", "[", "\ufeff[")
	edited("Repeat", "icon", "exec = sugar-activity3 a.A\nicon")
	edited("Nameless", "name = Nameless\n", "")
	edited("Path", "org.example.Path", "../Path")
	edited("Latin", "icon", "summary = Ni\xf1os\nicon")
	edited("Repeat2", "exec = sugar-activity3", "summary = 100% fun\nexec = true\nexec = sugar-activity")
	edited("Zero", "activity_version = 1\n", "requires = absent\n")
	library := s.library("library.git")
	s.became(library.imports(s.path("xo"), s.path("absent")),
		"Good.xo added", "Up.xo failed outside the archive", "Through.xo failed collides", "Both.xo failed twice",
		"Bomb.xo failed size limit", "Key.xo failed secret key",
		"Peek.xo added is not among", "Stray.xo failed __MACOSX",
		"Empty.xo failed no activity/activity.info", "Text.xo failed no zip", "Damaged.xo failed damaged",
		"Mark.xo failed byte-order mark", "Repeat.xo failed duplicate", "Nameless.xo failed name is missing",
		"Path.xo failed cannot be a file name", "Latin.xo added Python 2 loads it", "Repeat2.xo added duplicate",
		"Zero.xo added version 0", "absent failed no such file")
	for _, name := range []string{"Stray", "Empty", "Text", "Mark", "Repeat", "Nameless"} {
		if _, said, _ := s.try("/usr/bin/python3", "-c", sugarReads,
			"xo/"+name+".xo"); !strings.Contains(said, "Traceback") {
			t.Errorf("Sugar takes %s", name)
		}
	}
	s.says("git -C remote.git log --format=%s sweets | tr '\n' .", "Import 5 versions of activities.")
	s.says("git -C remote.git rev-list --count sweets; git -C remote.git grep -c private sweets || echo none",
		"1\nnone")
	s.says("curl -fs "+url+"org.example.Latin.xml", "Niños")
	s.says("git-sweets install "+url+" Zero", "Zero 0")

	s.says("git-sweets show xo/Latin.xo", "summary      Niños")
	s.says("git-sweets lint xo/Good.xo", "xo/Good.xo/activity/activity.info:1: warning: license is missing")
	if _, said, _ := s.try("git-sweets", "lint", "xo/Latin.xo"); !strings.Contains(said, "hint") ||
		strings.Contains(said, "mended by") {
		t.Errorf("lint of a bundle says: %s", said)
	}
	s.refuses("outside the archive", "lint", "xo/Up.xo")
	s.says("! git-sweets lint xo/Text.xo xo/Mark.xo xo/Up.xo", "Text.xo", "byte-order mark", "outside the archive")
	s.refuses("name is missing", "show", "xo/Nameless.xo")
}

func TestAnIDStaysWithItsSource(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	library := s.library("library.git")
	s.bundle("stick/A-1.xo", "A", 1)
	s.bundle("stick/more/B-1.xo", "B", 1)
	s.bundle("elsewhere/A-5.xo", "A", 5)
	s.became(library.imports(s.path("stick"), s.path("elsewhere")),
		"A-1.xo added", "B-1.xo added", "A-5.xo failed another source")
	s.says("curl -fs "+url+"org.example.A.xml", `bundle="`+s.path("stick/A-1.xo")+`"`, "is not the author")

	s.bundle("stick/A-2.xo", "A", 2)
	s.bundle("stick/more/B-1.xo", "B", 1, "summary = changed")
	s.zip("stick/Fork-9.xo", activityFiles("Fork", strings.Replace(activityInfo("A", 9), "= A", "= Fork", 1))...)
	s.became(library.imports(s.path("stick")),
		"A-1.xo present", "A-2.xo added", "B-1.xo failed other content", "Fork-9.xo failed another activity")
	tip := s.run("git", "-C", "remote.git", "rev-parse", "sweets")
	s.bundle("stick/more/B-2.xo", "B", 2)
	s.became(library.imports(s.path("stick/more/B-2.xo"), "--dry-run"), "B-2.xo added")
	s.became(library.imports(s.path("stick/A-2.xo")), "A-2.xo present")
	s.bundle("stick/new/B-3.xo", "B", 3)
	s.became(library.imports(s.path("stick/new/B-3.xo"), "--dry-run"), "B-3.xo added")
	s.says("git -C remote.git rev-parse sweets", tip)

	s.run("cp", "stick/A-2.xo", "A-2.xo")
	library.says("git-sweets import ../A-2.xo --new-source org.example.A", "source stays as it was")

	// With every version gone, the id is still taken, and nothing comes back.
	library.run("git-sweets", "promote", "--project", "a", "2", "stable")
	library.says("git-sweets prune --project org.example.A --keep 1", "Pruned A 1")
	library.says("git-sweets remove --project A 2 --reason broken", "Removed A 2")
	s.became(library.imports(s.path("stick/A-1.xo"), s.path("stick/A-2.xo"), s.path("elsewhere")),
		"A-1.xo removed", "A-2.xo removed", "A-5.xo failed another source")
	s.says("git -C remote.git ls-tree -r --name-only sweets | grep -c 'A-[12].xo' || echo none", "none")
	s.became(library.imports(s.path("elsewhere"), "--new-source", "org.example.A", "--stability", "stable"),
		"A-5.xo added")
	s.says("git-sweets install "+url+" A", "A 5 (stable)")
	library.refuses("no project C", "promote", "--project", "C", "1", "stable")
	library.refuses("no project of its own\nhint: Name a project of the site with --project", "remove", "1")
	library.refuses("git sweets verify", "status")

	own := s.project("own", "[Library]\ncontext = org.example.Own\nversion = 1")
	own.run("git-sweets", "release")
	s.bundle("stick/Own-2.xo", "Own", 2)
	s.became(own.imports(s.path("stick/Own-2.xo")), "Own-2.xo failed was released on this site")
	own.says("git-sweets promote --project B 1 buggy", "Rated B 1 buggy")

	// Nor does a release take an imported id unasked.
	twin := s.project("twin", "[Library]\ncontext = org.example.B\nversion = 7")
	twin.refuses("--new-source org.example.B", "release")
	twin.says("git-sweets release --new-source org.example.B", "Released")

	// Two clones take one id from two sources before either has pushed.
	other := s.library("other.git")
	s.bundle("stick/C-1.xo", "C", 1)
	s.bundle("elsewhere/C-2.xo", "C", 2)
	s.became(other.imports(s.path("elsewhere/C-2.xo"), "--no-push"), "C-2.xo added")
	s.became(library.imports(s.path("stick/C-1.xo")), "C-1.xo added")
	other.refuses("comes from another source there", "import", s.path("elsewhere/C-2.xo"))

	s.run("git-sweets", "mirror", "sync", "school.git", url)
	s.in("school.git").refuses("is a mirror", "import", s.path("stick/C-1.xo"))
}

func TestImportFromTheWeb(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	entry := func(id, version, href string) string {
		return `<tr class="olpc-activity-info"><td class="olpc-activity-id">org.example.` + id +
			`</td><td class="olpc-activity-version">` + version +
			`<td class="olpc-activity-url"><a href="` + href + `">Get</a>`
	}
	for _, name := range []string{"A", "B", "C", "D", "Local"} {
		s.bundle("www/files/"+name+".xo", name, 10)
	}
	s.bundle("www/listed/E.xo", "E", 1)
	s.bundle("www/download/v1/F.xo", "F", 1)
	s.bundle("www/download/v2/F.xo", "F", 2)
	s.write("www/wiki/index.html", "<table>"+entry("A", "10", "../files/A.xo")+entry("A", "9", "old.xo")+
		entry("Wrong", "10", "/files/B.xo")+entry("Gone", "1", "gone.xo")+
		entry("Local", "10", "file://"+s.path("www/files/Local.xo"))+"</table>")
	s.run("sh", "-c", "cp www/files/D.xo www/latest && find www -exec touch -d 2020-01-01 {} +")
	var downloads atomic.Int32
	files := http.FileServer(http.Dir(s.path("www")))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "A.xo") && r.Header.Get("If-Modified-Since") == "" {
			downloads.Add(1)
		}
		files.ServeHTTP(w, r)
	}))
	defer server.Close()
	secret := strings.Replace(server.URL, "://", "://me:hunter2@", 1)
	s.write("list", "# Ours\n"+server.URL+"/wiki\n\n"+secret+"/files/C.xo?token=hunter3 # signed\n"+
		server.URL+"/latest\n"+server.URL+"/listed/\n"+server.URL+"/nothing\n"+server.URL+"/download/v1/F.xo\n")
	failures := []string{
		"B.xo failed its id is org.example.B", "gone.xo failed 404", "Local.xo failed no http",
		"nothing failed no git repository",
	}
	results := func(status string) []string {
		all := slices.Clone(failures)
		for _, name := range []string{"A.xo", "C.xo?token=hunter3", "latest", "E.xo", "F.xo"} {
			all = append(all, name+" "+status)
		}
		return all
	}
	s.became(s.library("library.git").imports("--from", s.path("list")), results("added")...)
	s.says("git -C remote.git grep -c hunter sweets || echo none", "none")
	s.says("curl -fs "+url+"projects/org.example.A.html", server.URL+"/files/A.xo", "is not the author")

	// Even a fresh clone need not download again.
	fresh := s.library("fresh.git")
	if s.became(fresh.imports("--from", s.path("list")), results("present")...); downloads.Load() != 1 {
		t.Errorf("A was downloaded %d times", downloads.Load())
	}
	s.bundle("www/files/A.xo", "A", 10, "summary = changed")
	s.became(fresh.imports(server.URL+"/files/A.xo", server.URL+"/download/v2/F.xo"),
		"A.xo failed other content", "F.xo added")
}

func TestTwoActivitiesWithOneDirectoryName(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	library := s.library("library.git")
	s.zip("xo/One-1.xo", activityFiles("Game", activityInfo("One", 1))...)
	s.zip("xo/Two-1.xo", activityFiles("Game", activityInfo("Two", 1))...)
	library.imports(s.path("xo"))
	s.run("git-sweets", "install", url, "--all")
	s.says("ls home/Activities | sort -f | tr '\n' ' '", "Game.activity org.example.Two.activity")

	// The second stays where it is, even when the name is free.
	s.run("git-sweets", "uninstall", "One")
	s.zip("xo/Two-2.xo", activityFiles("Game", activityInfo("Two", 2))...)
	library.imports(s.path("xo"))
	s.says("git-sweets update", "from 1 to 2")
	s.says("cat home/Activities/org.example.Two.activity/activity/activity.info", "activity_version = 2")
}

func TestALibraryChangesKeys(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	library := s.library("library.git")
	s.bundle("xo/A-1.xo", "A", 1)
	s.bundle("xo/B-1.xo", "B", 1)
	library.imports(s.path("xo"))
	s.run("git-sweets", "install", url, "--all")
	library.run("git-sweets", "key", "rotate")
	library.run("git-sweets", "key", "rotate", "--finish")
	library.run("git", "config", "sweets.keep", "1")
	s.bundle("xo/B-2.xo", "B", 2)
	s.became(library.imports(s.path("xo")), "A-1.xo present", "B-1.xo present", "B-2.xo added")
	s.says("git-sweets update", "from 1 to 2")
	s.says("git -C remote.git ls-tree --name-only sweets:archives/org.example.B | tr '\n' .", "2.")
	key := regexp.MustCompile(`[0-9A-F]{40}`).FindString(library.run("git-sweets", "key", "show"))
	s.run("git-sweets", "verify", url, "--key", key)
}

func TestImportFetchesOneCommitOnce(t *testing.T) {
	t.Parallel()
	s, _ := hosted(t)
	theirs := s.in("theirs")
	theirs.write("a.py", "class A: pass\n")
	theirs.write("gone", noise(1))
	theirs.commit()
	theirs.run("git", "rm", "-q", "gone")
	theirs.write("activity/activity.info", activityInfo("A", 1))
	theirs.commit()
	git, library := s.gitLine(), s.library("library.git")
	s.became(library.imports(git.url+"theirs"), "theirs added")
	first := git.take("")[0]
	s.became(library.imports(git.url+"theirs"), "theirs present")
	theirs.run("git", "tag", "v1")
	git.take("")
	s.became(library.imports(git.url+"theirs"), "theirs present")
	if again := git.take("")[0]; first > len(noise(1))/4 || again > first/3 {
		t.Errorf("the first import moves %d bytes, and a later one %d", first, again)
	}

	theirs.write("activity/activity.info", activityInfo("A", 2))
	theirs.run("sh", "-ec", `git update-index --add --cacheinfo "160000,$(git rev-parse HEAD),lib"
		git add activity && git commit -qm Two && git tag v2`)
	library.refuses("git clone --recurse-submodules", "import", git.url+"theirs")
}

func testStoreImport(_ *testing.T, s storeSite) {
	library := s.library("library.git")
	s.bundle("xo/A-1.xo", "A", 1)
	s.use(false)
	s.became(library.imports(s.path("xo")), "A-1.xo added")
	s.use(true)
	s.bundle("xo/B-1.xo", "B", 1)
	s.bundle("xo/B-2.xo", "B", 2)
	library.refuses("cannot wait", "import", "--no-push", s.path("xo"))
	s.became(library.imports(s.path("xo")), "A-1.xo present", "B-1.xo added", "B-2.xo added")
	library.run("git-sweets", "store", "move")
	library.run("git-sweets", "remove", "--project", "B", "1")
	s.holds("org.example.A/1/A-1.xo", "org.example.B/2/*/B-2.xo")
	s.run("git-sweets", "verify", s.url)
}
